import {
  DuckDBDecimalValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  DuckDBTypeId,
  type DuckDBValueConverter,
  type Json,
  JsonDuckDBValueConverter,
} from '@duckdb/node-api';

/** A cell of a result. Days and times are ISO text, and so is a number with more digits than JavaScript keeps. */
export type Value = string | number | boolean | null | Value[] | { [key: string]: Value };

const TIMES = new Set([
  DuckDBTypeId.TIMESTAMP,
  DuckDBTypeId.TIMESTAMP_S,
  DuckDBTypeId.TIMESTAMP_MS,
  DuckDBTypeId.TIMESTAMP_NS,
]);
const EXACT_DECIMAL = 10n ** 15n;

export const plainValue: DuckDBValueConverter<Json> = (value, type, converter) => {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof DuckDBDecimalValue) {
    const isExact = value.value < EXACT_DECIMAL && value.value > -EXACT_DECIMAL;
    return isExact ? Number(String(value)) : String(value);
  }
  if (type.typeId === DuckDBTypeId.INTERVAL) return String(value);
  // The library would print this in the machine's time zone, so it is converted to a plain UTC timestamp first.
  if (value instanceof DuckDBTimestampTZValue) return isoTime(String(new DuckDBTimestampValue(value.micros)));
  if (TIMES.has(type.typeId)) return isoTime(String(value));
  return JsonDuckDBValueConverter(value, type, converter);
};

function isoTime(text: string): string {
  return text.replace(/^([\d-]+) ([\d:.]+)$/, '$1T$2Z');
}
