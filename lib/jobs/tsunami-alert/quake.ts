import { AmbiguousValue, type DateOrder, type JobOptions, parseDecimal, parseTime, UsageError } from '../../api.ts';

export interface Quake {
  /** Milliseconds since 1970. */
  time: number;
  lat: number;
  lon: number;
  radiusKm: number;
}

const EARTH_RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;
const AT = '--at 2015-01-20T12:00:00';
const EPICENTRE = '--epicentre 35.5,144.5';

export function quakeOf(options: JobOptions, order?: DateOrder): Quake {
  const { at, epicentre, 'radius-km': radius = '500' } = options;
  if (at === undefined || epicentre === undefined) {
    throw new UsageError(`tsunami-alert needs the quake's time and place. Add them like this: ${AT} ${EPICENTRE}`);
  }
  const [lat = Number.NaN, lon = Number.NaN, ...more] = epicentre.split(',').map((part) => parseDecimal(part.trim()));
  if (more.length > 0 || !(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) {
    throw new UsageError(
      `--epicentre cannot be "${epicentre}". Type latitude, then longitude, in degrees: ${EPICENTRE}`,
    );
  }
  const radiusKm = radius.includes(',') ? Number.NaN : parseDecimal(radius.trim());
  if (!(radiusKm > 0))
    throw new UsageError(`--radius-km cannot be "${radius}". Type a number above 0: --radius-km 500`);
  return { time: timeOf(at, order), lat, lon, radiusKm };
}

/** The haversine distance from the epicentre. */
export function distanceKm(quake: Quake, lat: number, lon: number): number {
  const north = Math.sin(((lat - quake.lat) * RADIANS) / 2);
  const east = Math.sin(((lon - quake.lon) * RADIANS) / 2);
  const haversine = north * north + Math.cos(quake.lat * RADIANS) * Math.cos(lat * RADIANS) * east * east;
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(haversine)));
}

function timeOf(text: string, order?: DateOrder): number {
  try {
    // A day alone would mean its midnight, and alert the wrong phones.
    const time = /:|\d{8}[t ]?\d{4}/i.test(text) ? parseTime(text, order) : Number.NaN;
    if (!Number.isNaN(time)) return time;
  } catch (error) {
    if (!(error instanceof AmbiguousValue)) throw error;
  }
  throw new UsageError(`--at cannot be "${text}". Type the day and the time, in UTC or with a zone: ${AT}`);
}
