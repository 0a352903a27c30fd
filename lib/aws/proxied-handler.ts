import { NodeHttpHandler, type NodeHttpHandlerOptions } from '@smithy/node-http-handler';
import { agentFor } from '../intake/web/agents.ts';

type Handle = NodeHttpHandler['handle'];

/** Sends each request through the proxy that the environment gives for its host, if any. The SDK ignores proxies. */
export class ProxiedHandler extends NodeHttpHandler {
  readonly #options: NodeHttpHandlerOptions;
  readonly #byOrigin = new Map<string, NodeHttpHandler>();

  constructor(options: NodeHttpHandlerOptions) {
    super(options);
    this.#options = options;
  }

  override async handle(...[request, options]: Parameters<Handle>): ReturnType<Handle> {
    const url = new URL(`${request.protocol}//${request.hostname}:${request.port ?? ''}`);
    const agent = await agentFor(url);
    const handler =
      this.#byOrigin.get(url.origin) ?? new NodeHttpHandler({ ...this.#options, httpAgent: agent, httpsAgent: agent });
    this.#byOrigin.set(url.origin, handler);
    return handler.handle(request, options);
  }
}
