// Apart, so that they load only where there is a proxy.

import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';

export { HttpProxyAgent } from 'http-proxy-agent';

/** The library holds the certificate of a server that is named by its IP address to the name `localhost`. */
export class TunnelAgent extends HttpsProxyAgent<string> {
  override connect(...[request, options]: Parameters<HttpsProxyAgent<string>['connect']>) {
    const identity = {
      checkServerIdentity: (_: string, certificate: PeerCertificate) =>
        checkServerIdentity(options.host ?? '', certificate),
    };
    return super.connect(request, { ...options, ...identity });
  }
}
