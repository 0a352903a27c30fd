import { type Sampler, seededRandom } from '../contracts/sample.ts';
import { addDays } from '../formats/text/day.ts';
import { USUAL_COLUMNS } from '../jobs/user-activity/tables.ts';
import { pick, randomHex, randomTimes, sampleLines } from './lines.ts';

const GIVEN_NAMES = 'Ana Ilie Zoë Nicolás Mei Omar Priya Lars Chloé Kofi Yuki Ioana Mateo Sara Tomás Ingrid'.split(' ');
const FAMILY_NAMES = 'Sample Model Test Probă Ejemplo Muster Exemple Prova Örnek Esimerkki'.split(' ');

/** One synthetic day's export, header first, at about 270 bytes a row. One row in fifty has an id that other days have. */
export function* exportChunks(settings: { seed: number; rows: number; day: string }): Generator<Uint8Array> {
  const random = seededRandom(settings.seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const hex = (length: number) => randomHex(random, length);
  const accessed = randomTimes(random, addDays(settings.day, -1), 1);
  const born = randomTimes(random, '1950-01-01', 20_000);
  yield Buffer.from(`${USUAL_COLUMNS.map(({ name }) => name).join(',')}\n`);
  yield* sampleLines(settings.rows, () => {
    const name = `${pick(random, GIVEN_NAMES)} ${pick(random, FAMILY_NAMES)} ${below(settings.rows / 200)}`;
    const user = name.replaceAll(' ', '').toLowerCase();
    const id =
      random() < 0.02 ? `shared-${below(settings.rows / 20)}` : `${hex(8)}-${hex(4)}-${hex(4)}-${hex(4)}-${hex(12)}`;
    return [
      name,
      user,
      random() < 0.03 ? '' : `${user}@mail.example`,
      1e12 + below(1e12),
      born().slice(0, 10),
      `"${below(900)} Sample Street,${random() < 0.1 ? '\n' : ' '}Flat ${below(90)}, Exampleton ${below(1e5)}"`,
      random() < 0.03 ? '' : `0700 000 ${100 + below(900)}`,
      `02:00:${hex(2)}:${hex(2)}:${hex(2)}:${hex(2)}`,
      `10.${below(1 + settings.rows / 4000) % 256}.${below(8 + settings.rows / 4000) % 256}.${below(256)}`,
      `XX00TEST${1e15 + below(1e15)}`,
      accessed(),
      30 + Math.floor(random() ** 2 * 20_000),
      below(100_000) / 100,
      below(80_000) / 100,
      below(2_000_000),
      id,
    ].join(',');
  });
}

const sample: Sampler = ({ seed, scale }) => ({
  files: [0, 1, 2, 3, 4].map((index) => {
    const day = addDays('2024-09-15', index);
    const chunks = exportChunks({ seed: seed * 8 + index, rows: Math.ceil((1600 + 200 * index) * scale), day });
    return { name: `batch_${day}.csv`, bytes: Buffer.concat([...chunks]) };
  }),
  options: { year: '2024' },
});

export default sample;
