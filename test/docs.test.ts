import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { expect, test } from 'vitest';

const inRepository = (path) => resolve(import.meta.dirname, '..', path);
const read = (path) => readFileSync(inRepository(path), 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(inRepository(folder), { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => `${folder}/${file}`);

const PAGES = ['README.md', ...filesIn('docs', '.md')];
const proseOf = (page) => read(page).replace(/^```.*?^```/gms, '');

/** A page's links within the repository, as paths from its root. */
function linksOf(page) {
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) =>
    link.startsWith('#') ? page + link : posix.join(posix.dirname(page), link),
  );
}

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function isBroken(link) {
  const [path, anchor] = link.split('#');
  return !existsSync(inRepository(path)) || (anchor !== undefined && !anchorsOf(path).includes(anchor));
}

const brokenIn = (file, links) => links.filter(isBroken).map((link) => `${file} → ${link}`);
const matchesIn = (text, pattern) => text.match(pattern) ?? [];

test('every link in the docs leads to a file, and to its heading', () => {
  expect(PAGES.flatMap((page) => brokenIn(page, linksOf(page)))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = linksOf('README.md').map((link) => link.split('#')[0]);
  expect(PAGES.slice(1).filter((page) => !linked.includes(page))).toEqual([]);
});

test('every source file that the docs name exists', () => {
  const sourceFile = /(?<=`)(?:lib|kernels|functions|scripts|bench|test|examples)\/[\w./-]*(?=`)/g;
  // The developer's guide has its reader write the job `sources`.
  const named = (page) => matchesIn(proseOf(page), sourceFile).filter((path) => !/\/sources\b/.test(path));
  expect(PAGES.flatMap((page) => brokenIn(page, named(page)))).toEqual([]);
});

test('every page that the code and the templates name exists', () => {
  const code = ['lib', 'functions', 'scripts', 'bench'].flatMap((folder) => filesIn(folder, '.ts'));
  const named = (file) => matchesIn(read(file), /(?<!\/)docs\/[\w/-]+\.md(?:#[\w-]+)?/g);
  expect([...code, 'template.yaml', 'attach.yaml'].flatMap((file) => brokenIn(file, named(file)))).toEqual([]);
});

test.each([
  ['guide.md', 'daily-sales.mjs'],
  ['own-job.md', 'daily-deliveries.mjs'],
  ['own-job.md', 'clean-clicks.ts'],
])('%s shows the example %s as it is', (page, example) => {
  expect(read(`docs/${page}`)).toContain(read(`examples/${example}`));
});
