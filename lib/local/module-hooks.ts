import { realpathSync } from 'node:fs';
import module from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { moduleFiles } from '../define-job/revision.ts';

/**
 * Node runs these on a thread of their own, from a URL, so they are text. `own` holds the job's module and all that it
 * imports: the hooks leave any other module of the process alone.
 */
const HOOKS = String.raw`
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
const isTypeScript = (url) => /^file:.*\.[cm]?ts$/.test(url);
const own = new Set([given.job]);

export async function resolve(name, context, next) {
  if (name === 'fanlake') return next(given.fanlake, context);
  if (!own.has(context.parentURL)) return next(name, context);
  const found = await next(name, context).catch((error) => {
    if (!name.startsWith('.') || !isTypeScript(context.parentURL)) throw error;
    // TypeScript lets './rates.js' and './rates' stand for './rates.ts'.
    return next(name.replace(/(?:\.([cm]?)js)?$/, '.$1ts'), context).catch(() => Promise.reject(error));
  });
  own.add(found.url);
  return found;
}

export async function load(url, context, next) {
  if (!own.has(url) || !isTypeScript(url)) return next(url, context);
  const { transform } = await import(given.esbuild);
  const sourcefile = fileURLToPath(url);
  const settings = { loader: 'ts', target: 'node' + process.versions.node, sourcemap: 'inline', sourcefile };
  const { code } = await transform(await readFile(sourcefile, 'utf8'), settings);
  return { format: 'module', source: code, shortCircuit: true };
}`;

type Resolve = (name: string, context: object) => object;
/** Hooks that run on the importing thread. Node has them from 22.15 on. */
const { registerHooks } = module as {
  registerHooks?(hooks: { resolve(name: string, context: object, next: Resolve): object }): unknown;
};

const registered = new Set<string>();

/**
 * Makes `import … from 'fanlake'` find the running copy, wherever the job lies and whatever is installed beside it,
 * and lets the job be TypeScript on a Node that cannot read that. Returns the module's path as stacks show it.
 */
export function registerHooksFor(url: string): string {
  const path = realpathSync(fileURLToPath(url));
  if (registered.has(path)) return path;
  registered.add(path);
  const [fanlake, esbuild] = [import.meta.resolve('fanlake'), import.meta.resolve('esbuild')];
  // Starting a thread for the hooks costs each worker as much again as its own start.
  if (registerHooks && !moduleFiles(path).some((file) => /\.[cm]?ts$/.test(file))) {
    registerHooks({
      resolve: (name, context, next) =>
        name === 'fanlake' ? { url: fanlake, shortCircuit: true } : next(name, context),
    });
    return path;
  }
  const given = JSON.stringify({ job: pathToFileURL(path).href, fanlake, esbuild });
  if (/ts$/.test(path)) process.setSourceMapsEnabled(true);
  module.register(`data:text/javascript,${encodeURIComponent(`const given = ${given};${HOOKS}`)}`);
  return path;
}
