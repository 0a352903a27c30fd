import type { Agent } from 'node:http';
import { RunError } from '../../contracts/errors.ts';

const OPTIONS = { keepAlive: true };
const agents = new Map<string, Promise<Agent>>();

/** Whether the environment names a proxy at all. Without one, a client needs no `agentFor`. */
export function hasProxy(): boolean {
  return ['http', 'https'].some(proxyVariable);
}

/**
 * An agent that keeps its connections open, and goes through the proxy that `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`
 * choose for this URL. Node itself adds `NODE_EXTRA_CA_CERTS` to what every agent trusts.
 */
export async function agentFor(url: URL): Promise<Agent> {
  const proxy = proxyFor(url);
  const key = `${url.protocol} ${proxy?.href}`;
  const agent = agents.get(key) ?? createAgent(url.protocol === 'https:', proxy);
  agents.set(key, agent);
  return agent;
}

export function proxyFor(url: URL): URL | undefined {
  const name = proxyVariable(url.protocol.slice(0, -1));
  if (name === undefined || isExempt(url)) return undefined;
  const text = process.env[name]?.trim() ?? '';
  const address = text.includes('://') ? text : `http://${text}`;
  // The value is left out of the message, since it may hold a password.
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  throw new RunError(`${name} is not an http or https proxy. Set it to one such as http://proxy.example:3128.`);
}

function proxyVariable(scheme: string): string | undefined {
  return [`${scheme}_proxy`, `${scheme.toUpperCase()}_PROXY`, 'all_proxy', 'ALL_PROXY'].find(
    (name) => process.env[name],
  );
}

/** As curl reads `NO_PROXY`: a name also stands for the names below it. */
function isExempt({ hostname, port, protocol }: URL): boolean {
  const entries = (process.env.no_proxy || process.env.NO_PROXY || '').toLowerCase().split(/[\s,]+/);
  const host = `.${hostname.replace(/^\[|\]$/g, '')}`;
  const hostAndPort = `.${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
  return entries.some((entry) => {
    const ending = `.${entry.replace(/^\*?\./, '')}`;
    return entry === '*' || (entry !== '' && (host.endsWith(ending) || hostAndPort.endsWith(ending)));
  });
}

async function createAgent(secure: boolean, proxy: URL | undefined): Promise<Agent> {
  if (!proxy) return new (secure ? await import('node:https') : await import('node:http')).Agent(OPTIONS);
  const { HttpProxyAgent, TunnelAgent } = await import('./proxy-agents.ts');
  return secure ? new TunnelAgent(proxy, OPTIONS) : new HttpProxyAgent(proxy, OPTIONS);
}
