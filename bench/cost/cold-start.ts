import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { functionsOf } from '../../scripts/local-stack/functions.ts';
import { loopbackEnvironment } from '../../scripts/local-stack/instances.ts';
import { fail, ROOT, readTemplate } from '../../scripts/local-stack/template.ts';
import { median, whole } from './figures.ts';

const ROUNDS = 9;
const NOWHERE = 'http://127.0.0.1:9';

/** The map bundle's size, and the CPU time of a new process that loads it, which is Lambda's init phase. */
export function coldStart(): string[][] {
  const map =
    functionsOf(readTemplate(NOWHERE)).find(({ name }) => name === 'map') ?? fail('There is no map function.');
  const folder = join(ROOT, map.CodeUri);
  const read = (file: string) => readFileSync(join(folder, file));
  const kilobytes = (files: Iterable<string>) => `${whole(Buffer.concat([...files].map(read)).length / 1024)} KB`;

  // The set grows as it is walked. Dynamic imports have brackets, and are left out.
  const atStart = new Set(['index.mjs']);
  for (const file of atStart) {
    for (const [, chunk = ''] of read(file)
      .toString()
      .matchAll(/(?:from|import) ?["']\.\/([^"']+)["']/g))
      atStart.add(chunk);
  }

  const env = { ...map.environment, ...loopbackEnvironment(NOWHERE) };
  const cpuTime = (code: string) => {
    const script = `${code}; const { user, system } = process.cpuUsage(); console.log((user + system) / 1000)`;
    const once = () =>
      Number(execFileSync(process.execPath, ['--input-type=module', '-e', script], { env, cwd: folder }));
    return `${whole(median(Array.from({ length: ROUNDS }, once)))} ms`;
  };

  const all = readdirSync(folder);
  return [
    ['What', 'Measured'],
    [
      'The package with its source maps, compressed',
      `${whole(gzipSync(Buffer.concat(all.map(read))).length / 1024)} KB`,
    ],
    ['All of its code', kilobytes(all.filter((file) => file.endsWith('.mjs')))],
    ['The code that loads at the start', kilobytes(atStart)],
    ['CPU time to start Node alone', cpuTime('')],
    ['CPU time to start Node and load the handler', cpuTime("await import('./index.mjs')")],
  ];
}
