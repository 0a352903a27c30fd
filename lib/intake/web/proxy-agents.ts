// These are in a file of their own, so that they load only when there is a proxy.

import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';

export { HttpProxyAgent } from 'http-proxy-agent';

/**
 * Checks the certificate against the real host. For a server named by its IP address, the library checks against
 * `localhost`.
 */
export class TunnelAgent extends HttpsProxyAgent<string> {
  override connect(...[request, options]: Parameters<HttpsProxyAgent<string>['connect']>) {
    const identity = {
      checkServerIdentity: (_: string, certificate: PeerCertificate) =>
        checkServerIdentity(options.host ?? '', certificate),
    };
    return super.connect(request, { ...options, ...identity });
  }
}
