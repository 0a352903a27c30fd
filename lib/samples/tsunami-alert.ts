import { type Sampler, seededRandom } from '../contracts/sample.ts';
import { pick, randomTimes, sampleLines } from './lines.ts';

const CITIES = [
  ['Tok', 35.69, 139.69],
  ['Yok', 35.44, 139.64],
  ['Osa', 34.69, 135.5],
  ['Nag', 35.18, 136.91],
  ['Sen', 38.27, 140.57],
  ['Sap', 43.06, 141.35],
  ['Kyo', 35.01, 135.77],
  ['Fuk', 33.4, 130.5],
] as const;

export const QUAKE_OPTIONS = { at: '2015-01-20T12:00:00', epicentre: '35.5,144.5' };

/** Synthetic positions in January 2015, in no order, at about 59 bytes a row. The cells are the same for any seed. */
export function positionChunks(settings: { seed: number; rows: number; phones: number }): Generator<Uint8Array> {
  const scatter = seededRandom(1);
  const near = (degrees: number) => (degrees + (scatter() - scatter()) * 0.4).toFixed(6);
  const cells = CITIES.flatMap(([city, lat, lon]) =>
    Array.from({ length: 100 }, (_, cell) => `${city}_${cell};${near(lat)};${near(lon)}`),
  );
  const random = seededRandom(settings.seed);
  const time = randomTimes(random, '2015-01-01', 31);
  return sampleLines(settings.rows, () => {
    const phone = 100_000 + Math.floor(random() * settings.phones);
    return `${time()},${100 + Math.floor(random() * 900)};${pick(random, cells)};${phone}`;
  });
}

const sample: Sampler = ({ seed, scale }) => ({
  files: [1, 2, 3].map((part) => {
    const chunks = positionChunks({ seed: seed * 4 + part, rows: Math.ceil(20_000 * scale), phones: 6000 * scale });
    return { name: `synthetic-positions-${part}.csv`, bytes: Buffer.concat([...chunks]) };
  }),
  options: QUAKE_OPTIONS,
});

export default sample;
