// The least time in which a feed's files can be had at 16 downloads at once: the list, and then each file, unread.

import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';

const [source = ''] = process.argv.slice(2);

const download = (name: string) =>
  new Promise<Buffer>((resolve, reject) =>
    get(source + name, (response) => resolve(buffer(response))).on('error', reject),
  );

const names = String(await download('masterfilelist.txt')).match(/[^/]+\.zip$/gm) ?? [];
const lane = async () => {
  for (let name = names.pop(); name; name = names.pop()) await download(name);
};
await Promise.all(Array.from({ length: 16 }, lane));
