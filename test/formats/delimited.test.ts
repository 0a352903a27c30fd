import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RowCounter } from '../../lib/contracts/row-counts.ts';
import { findDelimitedStart, readDelimited } from '../../lib/formats/records/delimited.ts';
import { conventionsOf } from '../../lib/formats/text/conventions.ts';
import { dayText } from '../../lib/formats/text/day.ts';
import { decodeAs } from '../../lib/formats/text/encodings.ts';
import { lentChunks } from '../support/saved-files.ts';

const SALES = { sold_on: 'date', shop: 'text', quantity: 'int', price: 'double' };
const HEADER = 'sold_on,shop,quantity,price\n';
const ROW = '2024-03-01,North,1,10\n';
const NORTH = ['2024-03-01', 'North', 1, 10];

const formatOf = (columns, options = {}, more = {}) => ({
  fields: Object.entries(columns).map(([name, type]) => ({
    name,
    type: type.replace('?', ''),
    optional: type.endsWith('?'),
    composed: true,
  })),
  conventions: conventionsOf(options),
  ...more,
});

async function read(bytes, columns = SALES, options = {}, { piece, ...more } = {}) {
  const format = formatOf(columns, options, more);
  const counter = new RowCounter();
  const rows = [];
  const cellOf = (record, { type }, at) => {
    if (type === 'text') return record.text(at) || null;
    const value = record.numbers[at];
    return Number.isNaN(value) ? null : type === 'date' ? dayText(value) : value;
  };
  await readDelimited({ chunks: lentChunks(bytes), ...piece }, counter, format, () => (record) => {
    rows.push(format.fields.map((field, at) => cellOf(record, field, at)));
  });
  const warnings = Object.fromEntries(counter.doubts.map(({ kind, message }) => [kind, message]));
  return { rows, warnings, rejected: counter.counts().rejected, causes: counter.samples.map(({ cause }) => cause) };
}

const cleanly = (rows) => ({ rows, warnings: {}, rejected: {}, causes: [] });

describe('headers', () => {
  test.each([
    ['in another order', 'sold_on,price,quantity,shop\n2024-03-01,10,1,North\n'],
    ['with more columns, spelled otherwise', '\ufeffID,Price,Shop,Sold On,Quantity\n7,10,North,2024-03-01,1\n'],
    ['that is the same', HEADER + ROW],
  ])('a second one %s sets the columns from there on', async (_, rest) => {
    expect(await read(HEADER + ROW + rest + HEADER + ROW)).toEqual(cleanly([NORTH, NORTH, NORTH]));
  });

  test('also where all columns are text, and one cell that spells a name is still a row', async () => {
    const found = await read('town,land\nAyr,UK\nLand,Town\nUK,Bath\ntown,Ely\n', { town: 'text' });
    expect(found).toEqual(cleanly([['Ayr'], ['Bath'], ['Ely']]));
  });

  test('a row is not taken for one because it shares some names, or numbers', async () => {
    const terms = await read('term,kind,note\nnote,term,x\nb,c,d\n', { term: 'text' });
    expect([terms.rows, Object.keys(terms.warnings)]).toEqual([[['note'], ['b']], ['second_header']]);
    expect(await read('0,1\n1,0\n0,1\n', { 0: 'int' })).toEqual(cleanly([[1], [0]]));
    expect(await read(',town\n0,Ayr\n,town\n0,Ely\n', { town: 'text' })).toEqual(cleanly([['Ayr'], ['Ely']]));
  });

  test.each([HEADER + ROW, 'price,shop,sold_on,quantity\n10,North,2024-03-01,1\n', `id,${HEADER}7,${ROW}`])(
    'one that was joined to the end of a row costs that row alone',
    async (second) => {
      const found = await read(HEADER + ROW + ROW.trim() + second);
      expect([found.rows, found.causes]).toEqual([[NORTH, NORTH], [expect.stringContaining('A header follows')]]);
    },
  );

  test('a second one may lack an optional column, and no other', async () => {
    const text = `${HEADER + ROW}sold_on,shop,quantity\n2024-03-01,North,1\n`;
    expect((await read(text, { ...SALES, price: 'double?' })).rows).toEqual([NORTH, NORTH.with(3, null)]);
    await expect(read(text)).rejects.toThrow('lacks the column price. Split the file at its second header at line 3');
  });

  test('a file whose header changes is not cut, or is refused if the change lies past its head', async () => {
    const rows = '2024-03-01,"North",1,10\n'.repeat(20);
    const [steady, changing] = [HEADER, 'shop,sold_on,quantity,price\n'].map((second) =>
      Buffer.from(HEADER + rows + second),
    );
    expect(findDelimitedStart(steady, steady.subarray(100), formatOf(SALES))).toBeDefined();
    expect(findDelimitedStart(changing, changing.subarray(100), formatOf(SALES))).toBeUndefined();
    await expect(read(changing, SALES, {}, { piece: { continues: true } })).rejects.toThrow('gzip it');
    expect((await read(steady, SALES, {}, { piece: { continues: true } })).rows.length).toBe(20);
  });

  test.each([
    ['odds<2.5', 'odds>2.5,Odds < 2.5', 2],
    ['price (€)', 'price ($),price (€)', 2],
    ['price', 'price (€),Price', 2],
    ['price', 'x,Price ($)', 2],
    ['pm2.5', 'pm25,PM 2.5', 2],
    ['%', '#,%', 2],
    ['price (€)', 'x,price ($)', 'lacks the column price (€)'],
    ['blood A-', 'x,blood A+', 'lacks the column'],
    ['price', 'price ($),price (€)', '"price ($)" and "price (€)"'],
  ])('%s among %s', async (name, header, expected) => {
    const reading = read(`${header}\n1,2\n`, { [name]: 'int' });
    if (expected === 2) expect((await reading).rows).toEqual([[2]]);
    else await expect(reading).rejects.toThrow(expected);
  });

  test.each([
    ["R's row names", '"sold_on" "shop" "quantity" "price"\n"1" 2024-03-01 "North" 1 10\n'.replaceAll(' ', '\t')],
    ['named rows', `${HEADER}Mazda,${ROW}`],
    ['commas above tabbed rows', (HEADER + ROW.replaceAll(',', '\t')).concat(HEADER)],
    ['thousands of empty cells', `${HEADER + ROW.trim() + ','.repeat(16_000)}\n`],
  ])('reads %s', async (_, text) => expect(await read(text)).toEqual(cleanly([NORTH])));

  test('an unquoted decimal comma is not taken for row names', async () => {
    const found = await read('id,shop,price\n1,North,2,50\n2,South,3,25\n', { shop: 'text', price: 'double' });
    expect(found).toMatchObject({ rows: [], rejected: { column_count: 2 } });
  });

  test('4,096 columns are read, and more are refused', async () => {
    const wide = (count) => `${Array.from({ length: count }, (_, at) => `c${at}`)}\n${Array(count).fill(1)}\n`;
    expect((await read(wide(4096), { c4095: 'int' })).rows).toEqual([[1]]);
    for (const count of [4097, 100_000]) await expect(read(wide(count), { c0: 'int' })).rejects.toThrow('over 4,096');
  });
});

describe('code pages', () => {
  function encoded(text, encoding) {
    const bytes = Array.from({ length: 256 }, (_, byte) => byte);
    const signs = decodeAs(encoding, Uint8Array.from(bytes));
    return Buffer.from([...text].map((sign) => signs.indexOf(sign)));
  }
  const towns = (bytes) => Buffer.concat([Buffer.from('town\n'), bytes, Buffer.from('\n')]);
  const readTowns = (bytes, encoding?) => read(towns(bytes), { town: 'text' }, encoding ? { encoding } : {});

  test.each([
    ['cp1251', 'Москва'],
    ['koi8-r', 'Москва'],
    ['ibm866', 'Москва'],
    ['windows-1253', 'Αθήνα'],
    ['windows-1255', 'ירושלים'],
    ['windows-1256', 'القاهرة'],
    ['windows-874', 'กรุงเทพ'],
    ['windows-1250', 'Łódź'],
    ['windows-1250', 'Wrocław'],
    ['windows-1250', 'Příbram'],
    ['windows-1250', 'Plzeň'],
    ['windows-1250', 'Gdańsk'],
    ['windows-1250', 'Częstochowa'],
    ['windows-1250', 'Čačak'],
    ['windows-1250', 'Győr'],
    ['iso-8859-16', 'Brașov'],
    ['windows-1254', 'İstanbul'],
    ['windows-1254', 'Muğla'],
    ['macintosh', 'Zürich'],
    ['macintosh', 'Café'],
    ['shift_jis', '東京', '938c8b9e'],
    ['shift_jis', 'ソフト', '835c83748367'],
    ['gbk', '北京', 'b1b1bea9'],
    ['big5', '台北', 'a578a55f'],
    ['euc-kr', '서울', 'bcadbfef'],
  ])('%s (%s) is read when named, and otherwise the flag is asked for', async (encoding, town, hex) => {
    const bytes = hex ? Buffer.from(hex, 'hex') : encoded(town, encoding);
    expect(await readTowns(bytes, encoding)).toEqual(cleanly([[town]]));
    expect(await readTowns(Buffer.from(town), encoding)).toEqual(cleanly([[town]]));
    const said = await readTowns(bytes).then(({ warnings }) => warnings.encoding, String);
    expect(said).toContain('--encoding');
  });

  test.each([
    ['windows-1251', 'Москва'],
    ['windows-1250', 'Plzeň Přerov Děčín'],
    ['macintosh', 'Café München'],
  ])('the message suggests %s for %s', async (encoding, town) => {
    const said = await readTowns(encoded(town, encoding)).then(({ warnings }) => warnings.encoding, String);
    expect(said).toContain(`--encoding ${encoding}, which gives`);
  });

  test('another alphabet is refused, not just doubted', async () => {
    await expect(readTowns(encoded('Москва', 'cp1251'))).rejects.toThrow(/gives "Ìîñêâà".*--encoding/);
  });

  test.each(
    'Café|Größe|São João|Conceição|Jämsä jää|Tromsø|Þórshöfn|¿Qué?|l’été|«déjà»|5 °C|12 €|£5|25 m²|cœur|Forlì|„Süß“|nº 5|Île|MÜLLER|µg|a–b|Acme®|Camões|você|España|Genève|forêt|København|però|½'.split(
      '|',
    ),
  )('%s in Windows-1252 raises nothing', async (town) => {
    expect(await readTowns(encoded(town, 'windows-1252'))).toEqual(cleanly([[town]]));
  });

  test('a later piece finds its header in the code page, and wrong names and bytes are told', async () => {
    const head = encoded('Город,n\nТверь,1\n', 'cp1251');
    const later = await read(
      encoded('Уфа,2\n', 'cp1251'),
      { город: 'text' },
      { encoding: 'cp1251' },
      { piece: { head } },
    );
    expect(later).toEqual(cleanly([['Уфа']]));
    expect((await readTowns(Buffer.of(0xe9), 'utf8')).warnings.encoding).toContain('mean nothing in utf-8');
    expect(() => conventionsOf({ encoding: 'ansi' })).toThrow('WHATWG');
  });

  test('accents are composed', async () => {
    expect((await readTowns(Buffer.from('Cafe\u0301'))).rows).toEqual([['Caf\u00e9']]);
  });
});

describe('quotes', () => {
  test('two stray ones do not swallow the rows between them', async () => {
    const found = await read(`${HEADER}2024-03-01,"North,1,10\n${ROW.repeat(3)}2024-03-01,32",1,10\n${ROW}`);
    expect(found.rows).toEqual([NORTH, NORTH, NORTH, NORTH.with(1, '32"'), NORTH]);
    expect(found).toMatchObject({ rejected: { unclosed_quote: 1 }, warnings: { stray_quote: /line 2/ } });
  });

  test('a cell that only may hold rows is kept, with a warning', async () => {
    const found = await read(`${HEADER}2024-03-01,"Nor\n${ROW}th",1,10\n`);
    expect([found.rows.length, Object.keys(found.warnings)]).toEqual([1, ['stray_quote']]);
    const address = '1 Main St, Flat 2\nAyr, KA7, UK';
    expect(await read(`${HEADER}2024-03-01,"${address}",1,10\n`)).toEqual(cleanly([NORTH.with(1, address)]));
  });

  test('cells are the same whether a quote is doubled or follows a backslash', async () => {
    const shops = fc.array(fc.string({ unit: fc.constantFrom(...'a,"\\\n'), maxLength: 6 }), { maxLength: 8 });
    const escapes = fc.constantFrom(
      (text) => text.replaceAll('"', '""'),
      (text) => text.replace(/["\\]/g, '\\$&'),
    );
    const property = fc.asyncProperty(shops, escapes, async (middles, spell) => {
      const names = ['The "Ace", Leeds', ...middles.map((middle) => `x${middle}`.trim())];
      const text = HEADER + names.map((name) => `2024-03-01,"${spell(name)}",1,10\n`).join('');
      expect((await read(text)).rows.map((row) => row[1])).toEqual(names);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test('a backslash quote is read also where it first comes late in a file', async () => {
    const late = await read('2024-03-01,"The \\"Ace\\"",1,10\n', SALES, {}, { piece: { head: Buffer.from(HEADER) } });
    expect(late).toEqual(cleanly([NORTH.with(1, 'The "Ace"')]));
  });
});

describe('values', () => {
  const tabbed = (...rows) => `${HEADER + rows.join('\n')}\n`.replaceAll(',', '\t').replaceAll('·', ',');

  test('2.500 is a guess only where the file does not hint at decimal commas', async () => {
    const german = tabbed('25.03.2024,Nord,1.000,2.500');
    await expect(read(german)).rejects.toThrow(/"1.000" in quantity at line 2.*--decimal/);
    expect((await read(german, SALES, { decimal: 'comma' })).rows).toEqual([['2024-03-25', 'Nord', 1000, 2500]]);
    expect((await read(tabbed('25.03.2024,a,1,2.500', '25.03.2024,a,1,2·5'))).rows[0][3]).toBe(2500);
    expect((await read(tabbed('2024-03-25,a,1,2.500'))).warnings.decimal_mark).toContain('"2.500" in price');
    expect(await read(`${HEADER}2024-03-01,North,1,2.500\n`)).toEqual(cleanly([NORTH.with(3, 2.5)]));
  });

  test.each([
    ['3/22/20', {}, '2020-03-22'],
    ['22/03/30', {}, '1930-03-22'],
    ['22-Mar-29', {}, '2029-03-22'],
    ['22/03/30', { 'earliest-year': '1950' }, '2030-03-22'],
    ['24-03-05', { 'date-order': 'year-first', 'earliest-year': '2000' }, '2024-03-05'],
  ])('%s with %o is %s', async (text, options, day) => {
    const { rows, warnings } = await read(`day\n${text}\n`, { day: 'date' }, options);
    expect([rows, 'two_digit_year' in warnings]).toEqual([[[day]], !options['earliest-year']]);
  });

  test('a short date still needs its order', async () => {
    await expect(read('day\n3/4/20\n', { day: 'date' })).rejects.toThrow(/in day at line 2.*--date-order/);
  });

  test('amounts are read in one currency, and minus signs in any form', async () => {
    const amounts = ['$1.50', '-$2', '($3.25)', '$ 1,234.50', '−4', '–5', '\u200e-6', '7 €'];
    const found = await read(`n\tprice\n${amounts.map((amount) => `1\t${amount}\n`).join('')}`, { price: 'double' });
    expect(found.rows.flat()).toEqual([1.5, -2, -3.25, 1234.5, -4, -5, -6]);
    expect(found.causes).toEqual(['"7 €" in price is in another currency than the $ above it. Convert it.']);
    expect(found.warnings.currency).toContain('$ in price');
  });

  test('a rejection names the column, the value and the way out, unless values are withheld', async () => {
    const text = `${HEADER}2024-03-01,a,1.5,1\n45352,a,1,1\n2024-03-01,a,1\n`;
    expect((await read(text, SALES, {}, { declaredByUser: true })).causes).toEqual([
      `"1.5" in quantity is not a whole number. Correct it, or declare it as 'double'.`,
      `"45352" in sold_on is a spreadsheet's day number. Format the column as dates there.`,
      'The row has 3 cells, and the header has 4, so it ends before price. Give every row all its cells, with "," between them.',
    ]);
    const withheld = await read(`${text}3/22/71,a,1,1\n`, SALES, {}, { withheldBy: '--drop' });
    expect(JSON.stringify([withheld.causes, withheld.warnings])).not.toMatch(/1\.5|45352|22\/71/);
  });
});
