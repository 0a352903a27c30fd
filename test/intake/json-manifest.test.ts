import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../lib/contracts/limits.ts';
import { resolveRequest } from '../../lib/intake/resolve.ts';
import { folderOf, servicesFor, slotFile } from './harness.ts';

describe('a JSON manifest', () => {
  async function resolved(manifest, request = {}, { dropped = false, more = {} } = {}) {
    const text = typeof manifest === 'string' || Buffer.isBuffer(manifest) ? manifest : JSON.stringify(manifest);
    const folder = folderOf({ m: text, ...more });
    const path = join(folder, 'm');
    const asked = dropped ? request : { ...request, inputs: [path] };
    const result = await resolveRequest(asked, dropped ? path : undefined, servicesFor());
    return JSON.parse(JSON.stringify(result).replaceAll(folder, '.'));
  }

  it('says all that a command can, with options spelled in any way', async () => {
    const options = { radiusKm: 300, epicentre: [35.5, 144.5], date_order: 'dmy', '--at': 'noon', feed: 'english' };
    expect(await resolved({ job: 'x', name: null, inputs: 'data/', from: 2019, options })).toEqual({
      job: 'x',
      inputs: ['./data'],
      from: '2019',
      feed: 'english',
      options: { 'radius-km': '300', epicentre: '35.5,144.5', 'date-order': 'dmy', at: 'noon' },
    });
  });

  it('is read in UTF-16, gzipped, and on one long line', async () => {
    const text = `\ufeff${JSON.stringify({ name: 'é' })}`;
    for (const saved of [
      Buffer.from(text, 'utf16le'),
      gzipSync(text),
      `{${' '.repeat(2 * LIMITS.lineBytes)}"name":"é"}`,
    ]) {
      expect(await resolved(saved)).toEqual({ name: 'é', inputs: [] });
    }
  });

  it('gives way to the command line, but overrides the defaults of a drop zone', async () => {
    const manifest = { job: 'events', format: 'csv', options: { a: 1, b: 1 } };
    const request = { job: 'country-tone', format: undefined, options: { a: '2' } };
    expect(await resolved(manifest, request)).toMatchObject({
      job: 'country-tone',
      format: 'csv',
      options: { a: '2', b: '1' },
    });
    expect(await resolved(manifest, request, { dropped: true })).toMatchObject({
      job: 'events',
      options: { a: '1', b: '1' },
    });
  });

  it('folds in others, which must agree', async () => {
    const more = { 'a/m.json': '{"name":"a","inputs":["x.csv","../m"]}', 'b.json': '{"name":"b"}' };
    expect(await resolved({ inputs: ['a/m.json', 'y.csv'] }, {}, { more })).toEqual({
      name: 'a',
      inputs: ['./y.csv', './a/x.csv'],
    });
    await expect(resolved({ inputs: ['a/m.json', 'b.json'] }, {}, { more })).rejects.toThrow('disagree on "name"');
    expect(await resolved({ name: 'c', inputs: ['a/m.json', 'b.json'] }, {}, { more })).toMatchObject({ name: 'c' });
  });

  it.each([
    ['{"inputs": ["a",]}', 'is not valid JSON'],
    ['[\n"a.csv",\n"b.csv"\n]', 'must be one JSON object'],
    ['{inputs: []}', 'is not valid JSON'],
    ['{"input": []}', 'unknown field "input"'],
    ['{"allowedHosts": ["example.org"]}', 'unknown field "allowedHosts"'],
    ['{"__proto__": {"job": "x"}}', 'unknown field "__proto__"'],
    ['{"inputs": [1]}', 'for "inputs", not 1'],
    ['{"inputs": [{"address": "a", "md5": "b"}]}', 'for "inputs"'],
    ['{"name": {}}', 'needs text for "name"'],
    ['{"options": {"a": {}}}', 'for "a"'],
    ['{"options": {"minMinutes": 1, "min_minutes": 2}}', '"min-minutes" twice'],
    ['{"format": "xml"}', 'parquet, csv, both'],
  ])('is refused as %s', async (text, message) => {
    await expect(resolved(text)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(message),
    });
  });

  it('is refused past its size limit', async () => {
    await expect(resolved(gzipSync(`{${' '.repeat(LIMITS.jsonManifestBytes)}}`))).rejects.toThrow('is over 16 MiB');
  });

  it('is not what every object in a drop zone is', async () => {
    expect(await resolved('a.csv\n', { job: 'x' }, { dropped: true })).toEqual({ job: 'x', inputs: ['./m'] });
    for (const text of ['', slotFile('20240301000000').text])
      await expect(resolved(text, {}, { dropped: true })).rejects.toThrow('is not a manifest');
  });
});
