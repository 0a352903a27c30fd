// Apart, so that they load only where there is a proxy. A bundle cannot import names from CommonJS lazily.
export { HttpProxyAgent } from 'http-proxy-agent';
export { HttpsProxyAgent } from 'https-proxy-agent';
