// Unzips a folder on every core, for peers that cannot read zips. It lends them fanlake's own inflate, the fastest here.

import { appendFileSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { unpack } from '../../lib/formats/packing/unpack.ts';
import { sharedNames } from './threads.ts';

const [folder = '', target = ''] = process.argv.slice(2);

for (const name of sharedNames(folder)) {
  const { chunks } = unpack(sourceOfBytes(readFileSync(join(folder, name))), name);
  for await (const chunk of chunks) appendFileSync(join(target, basename(name, '.zip')), chunk);
}
