import { readdirSync, readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { expect, test } from 'vitest';

/** A folder of lib/ imports only from those before it. */
const LAYERS =
  'contracts formats intake pipeline datasets shapes gdelt crawler-log define-job api jobs samples aws local place query export dashboard cli index'.split(
    ' ',
  );

const LIB = resolve(import.meta.dirname, '../lib');
const files = readdirSync(LIB, { recursive: true }).filter((file) => file.endsWith('.ts'));
const layerOf = (file) => LAYERS.indexOf(file.replace(/^(place-flag|run-job)/, 'place').split(/[/.]/)[0]);

function importsOf(file, pattern) {
  const paths = [...readFileSync(resolve(LIB, file), 'utf8').matchAll(pattern)].map(([, path]) =>
    posix.join(posix.dirname(file), path),
  );
  return paths.filter((path) => files.includes(path));
}

test('imports point up the layers', () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  const downward = files.flatMap((file) =>
    importsOf(file, /(?:from |import\()'(\.[^']+)'/g).flatMap((path) =>
      layerOf(path) > layerOf(file) ? `${file} → ${path}` : [],
    ),
  );
  expect(downward).toEqual([]);
});

test('no files import each other in a circle, but for their types', () => {
  const left = new Map(
    files.map((file) => [file, importsOf(file, /^(?:import|export) (?!type )[^;]*? from '(\.[^']+)'/gm)]),
  );
  for (let size; size !== left.size; ) {
    size = left.size;
    const imported = new Set([...left.values()].flat());
    for (const [file, paths] of left)
      if (!imported.has(file) || !paths.some((path) => left.has(path))) left.delete(file);
  }
  expect([...left.keys()]).toEqual([]);
});
