import { text as readText } from 'node:stream/consumers';
import type { Cell } from '../contracts/table.ts';
import { countryOf } from '../gdelt/countries.ts';
import { SECTOR_NAMES, STATE_NAMES } from '../gdelt/states.ts';
import type { Caveats } from '../query/caveats.ts';
import { withDatabase } from '../query/database.ts';
import { answerSectors, type SectorOptions } from '../query/sectors.ts';
import type { SqlOptions } from '../query/sql.ts';
import { answerTone, type ToneOptions } from '../query/tone.ts';
import { announceFetch } from './announce-fetch.ts';
import { type Layout, type OutputFlags, printResult } from './print-result.ts';
import { trendTable } from './sparklines.ts';

const CREDIT = 'Data: the GDELT Project, https://www.gdeltproject.org/';

/** Both queries give a period, two keys, events, another count, and then their main mean. */
interface Shape {
  names: [(code: string) => string | undefined, (code: string) => string | undefined];
  joiner: string;
  mean: string;
  footnote: string;
}

const countryName = (code: string) => countryOf(code)?.name;

const TONE: Shape = {
  names: [countryName, countryName],
  joiner: '→',
  mean: 'avg_tone',
  footnote: "Tone is that of whole articles, not one country's opinion of another.",
};

const SECTORS: Shape = {
  names: [(code) => STATE_NAMES.get(code), (code) => SECTOR_NAMES.get(code)],
  joiner: '/',
  mean: 'impact',
  footnote: "Impact runs from 0 (most conflictual) to 100 (most cooperative). A share is of the state's sum.",
};

export function printTone(flags: ToneOptions & OutputFlags): Promise<void> {
  return withDatabase({ ...flags, onFetch: announceFetch }, async (database) => {
    const answer = await answerTone(database, flags);
    await printResult(answer, flags, layoutOf(TONE, answer));
  });
}

export function printSectors(flags: SectorOptions & OutputFlags): Promise<void> {
  return withDatabase({ ...flags, onFetch: announceFetch }, async (database) => {
    const answer = await answerSectors(database, flags);
    await printResult(answer, flags, layoutOf(SECTORS, answer));
  });
}

export async function printSql(statement: string, flags: SqlOptions & OutputFlags): Promise<void> {
  // It knows every job's tables, which the other queries need not load.
  const { answerSql } = await import('../query/sql.ts');
  const text = statement === '-' ? await readText(process.stdin) : statement;
  await withDatabase({ ...flags, onFetch: announceFetch }, async (database) =>
    printResult(await answerSql(database, text, flags), flags),
  );
}

function layoutOf(shape: Shape, { columns, firstDay, isSynthetic }: Caveats & { columns: string[] }): Layout {
  const labelOf = (cell: Cell, column: number): Cell => {
    if (typeof cell === 'number') return Number(cell.toFixed(columns[column]?.endsWith('_share') ? 3 : 2));
    const name = cell && shape.names[column - 1]?.(cell);
    return name ? `${cell} ${name}` : cell;
  };
  return {
    label: (row) => row.map(labelOf),
    summary(rows) {
      const points = rows.map(([period, first, second, events, , mean]) => ({
        series: `${first} ${shape.joiner} ${second}`,
        period: String(period),
        value: Number(mean),
        weight: Number(events),
      }));
      const footnotes = isSynthetic ? shape.footnote : `${shape.footnote}\n${CREDIT}`;
      return [trendTable(points, shape.mean, firstDay), footnotes].filter(Boolean).join('\n\n');
    },
  };
}
