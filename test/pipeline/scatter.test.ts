import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { EVENT_COLUMNS } from '../../lib/gdelt/columns.ts';
import { defineJob } from '../../lib/index.ts';
import { newLake } from '../datasets/harness.ts';
import { eventLine } from '../gdelt/harness.ts';

/*
 * Clean rows, scattered over a folder as people do it. The table is the clean one, or else the report names a file
 * whose handling explains the difference. SCATTER_SEEDS plays more than the usual few.
 */

const SEEDS = Array.from({ length: Number(process.env.SCATTER_SEEDS ?? 20) }, (_, index) => index + 1);

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const SAVED = [
  (text) => text,
  (text) => text,
  (text) => text.replaceAll('\n', '\r\n'),
  (text) => `\ufeff${text}`,
  utf16,
];
const PACKED = [
  (name, bytes) => [name, bytes],
  (name, bytes) => [name, bytes],
  (name, bytes) => [`${name}.gz`, gzipSync(bytes)],
  (name, bytes) => [`${name}.zip`, zipOf(basename(name), bytes)],
];
const COPY_NAMES = [
  (name) => name.replace(/(\.\w+)$/, ' (1)$1'),
  (name) => `Copy of ${name}`,
  (name) => `backup/${name}`,
];

/** A folder in the making. A file is `{ name, rows, header?, separator, cutAt? }`, where `rows` are lists of cells. */
function scatter(seed, files, moves) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const folder = files.map((file) => ({ ...file, save: pick(SAVED) }));
  for (let step = 0; step < 4; step++) pick(moves)({ file: pick(folder), folder, pick, random, step });
  const written = folder.map((file) => {
    const lines = [...(file.header ? [file.header] : []), ...file.rows].map(
      (cells) => `${cells.join(file.separator)}\n`,
    );
    const whole = Buffer.from(file.save(lines.join('')));
    const [name, bytes] = pick(PACKED)(file.name, whole);
    return [name, file.cutAt ? bytes.subarray(0, Math.floor(bytes.length * file.cutAt)) : bytes, file];
  });
  return [...new Map(written.map((file) => [file[0], file])).values()];
}

const add = (folder, file) => folder.some(({ name }) => name === file.name) || folder.push(file);
const copy = ({ file, folder, pick }) =>
  add(folder, { ...file, name: pick(COPY_NAMES)(basename(file.name)), isCopy: true });
const isCopied = (file, folder) => folder.some((other) => other !== file && other.rows === file.rows);
const rename = ({ file, folder, step }) =>
  isCopied(file, folder) || Object.assign(file, { name: `moved/part-${step}.csv` });
function split({ file, folder, step }) {
  if (isCopied(file, folder) || file.rows.length < 4) return;
  add(folder, { ...file, name: `rest-${step}.csv`, rows: file.rows.slice(2) });
  file.rows = file.rows.slice(0, 2);
}

async function expectAccountedFor(job, table, clean, scattered, order) {
  const [lake, tidy] = [await newLake(job), await newLake(job)];
  for (const { name, header, rows, separator } of clean) {
    tidy.write(name, [...(header ? [header] : []), ...rows].map((cells) => `${cells.join(separator)}\n`).join(''));
  }
  expect((await tidy.load(tidy.folder)).warnings).toEqual([]);
  const paths = scattered.map(([name, bytes]) => lake.write(name, bytes));
  const reports = [];
  for (const input of order === 'together' ? [lake.folder] : paths.toReversed()) reports.push(await lake.load(input));

  const [found, wanted] = [await lake.table(table).catch(() => []), await tidy.table(table)];
  const named = reports.flatMap(({ problems, warnings, rejected_samples }) =>
    [...problems, ...warnings, ...rejected_samples].map(({ file }) => file),
  );
  const isExplained = scattered.some(
    ([, , { isDoubtful }], at) =>
      isDoubtful &&
      named.some(
        (file) =>
          file === paths[at] ||
          reports.some(({ warnings }) => warnings.some(({ message }) => message.includes(basename(paths[at])))),
      ),
  );
  if (!isExplained) expect(found, `${scattered.map(([name]) => name).join(', ')} ${order}`).toEqual(wanted);
}

test.each(SEEDS)('GDELT events count once, however they are scattered: seed %i', async (seed) => {
  const slots = ['000000', '001500', '003000'].map((time, slot) => ({
    name: `20240301${time}.export.CSV`,
    separator: '\t',
    rows: Array.from({ length: 8 }, (_, row) => {
      const cells = {
        GLOBALEVENTID: 1000 + slot * 8 + row,
        DATEADDED: `20240301${time}`,
        AvgTone: row / 4 - slot,
        Actor2CountryCode: ['ARG', 'CHN'][row % 2],
      };
      return eventLine(cells).replace(/\n$/, '').split('\t');
    }),
  }));
  const cutCopy = ({ file, folder, pick, random }) =>
    add(folder, { ...file, name: pick(COPY_NAMES)(basename(file.name)), cutAt: 0.2 + 0.7 * random() });
  const extract = ({ file, folder, step }) =>
    add(folder, {
      ...file,
      name: basename(file.name).replace(/\.\w+$/, `_filtered${step}.CSV`),
      rows: file.rows.filter((_, row) => row % 2),
    });
  const join = ({ file, folder, pick, step }) =>
    add(folder, { ...file, name: `all-${step}.csv`, rows: [...file.rows, ...pick(folder).rows], cutAt: undefined });
  const resave = ({ file }) => Object.assign(file, { header: EVENT_COLUMNS, separator: ';' });
  const moves = [copy, cutCopy, extract, join, resave, rename, split];
  await expectAccountedFor(
    'country-tone',
    'pairs',
    slots,
    scatter(seed, slots, moves),
    seed % 2 ? 'together' : 'one by one',
  );
});

const sales = defineJob({
  name: 'sales',
  input: { day: 'date', shop: 'text', units: 'int', price: 'int' },
  table: 'shops',
  accumulate: 'day',
  groupBy: { day: 'date', shop: 'text' },
  measures: { orders: 'count', units: 'sum', price: 'max' },
  map: (row) => row,
});

test.each(SEEDS)("a job's rows count once, or the report names the file: seed %i", async (seed) => {
  const header = ['day', 'shop', 'units', 'price'];
  const shops = ['north', 'south', 'west'].map((name, at) => ({
    name: `${name}.csv`,
    header,
    separator: ',',
    rows: Array.from({ length: 8 }, (_, row) => [
      `2024-03-0${1 + (row % 2)}`,
      ['Café', 'Zoë'][row % 2],
      100 * at + row,
      50 + row,
    ]),
  }));
  const unrelatedCopy = ({ file, folder, step }) =>
    add(folder, { ...file, name: `report-${'abcd'[step]}.csv`, isDoubtful: true });
  const cutCopy = ({ file, folder, random }) =>
    add(folder, {
      ...file,
      name: `${file.name}.${random() < 0.5 ? 'part' : 'crdownload'}`,
      cutAt: 0.6,
      isLeftover: true,
    });
  const decompose = ({ file, folder }) =>
    isCopied(file, folder) ||
    Object.assign(file, { rows: file.rows.map((cells) => cells.map((cell) => String(cell).normalize('NFD'))) });
  const resave = ({ file, folder, pick }) =>
    isCopied(file, folder) || Object.assign(file, { separator: pick([';', '\t', '|']) });
  function join({ file, folder, pick }) {
    const other = pick(folder);
    if (
      other === file ||
      other.isJoined ||
      other.isDoubtful ||
      file.isDoubtful ||
      other.isLeftover ||
      [file, other].some((one) => isCopied(one, folder)) ||
      file.isJoined
    )
      return;
    Object.assign(file, {
      isJoined: true,
      rows: [...file.rows, header.toReversed(), ...other.rows.map((cells) => cells.toReversed())],
    });
    folder.splice(folder.indexOf(other), 1);
  }
  const joinBeside = ({ file, folder, pick, step }) => {
    const other = pick(folder);
    if (!other.isJoined)
      add(folder, {
        ...file,
        name: `all-${'abcd'[step]}.csv`,
        rows: [...file.rows, ...other.rows],
        isDoubtful: true,
        isBeside: true,
      });
  };
  const whole = (move) => (state) => state.file.isLeftover || state.file.isJoined || move(state);
  const scattered = scatter(
    seed,
    shops,
    [copy, unrelatedCopy, cutCopy, decompose, resave, join, joinBeside, rename, split].map(whole),
  );
  // Naming an unfinished download reads it, and packing one hides what it is. Shared rows are looked for within a run.
  const order =
    seed % 2 || scattered.some(([, , { isLeftover, isBeside }]) => isLeftover || isBeside) ? 'together' : 'one by one';
  await expectAccountedFor(
    sales,
    'shops',
    shops,
    scattered.filter(([name, , { isLeftover }]) => !isLeftover || !/\.(gz|zip)$/.test(name)),
    order,
  );
});
