import { FUNCTIONS, MILLISECONDS } from '../../lib/aws/cost/estimate.ts';
import { MONTHLY_PRICES, price, UNITS } from '../../lib/aws/cost/prices.ts';
import type { Counters } from '../../lib/contracts/ports.ts';
import { addReasons } from '../../lib/contracts/row-counts.ts';
import { countedRun, usageSeen } from '../../scripts/local-stack/counted-run.ts';
import { startStack } from '../../scripts/local-stack/stack.ts';
import { FIRST_DAY, type File, feedFiles, serve } from './feeds.ts';
import { dollars, whole } from './figures.ts';

const TICKS_A_MONTH = 30 * 96;
const TICKS = 3;
/** A run reads the day so far, and the whole of the earlier days that its late events fall on. Here, the day before. */
const LOADED_SLOTS = 96 + 48;
const WHOLE_DAYS_NOT_LOADED = 2;
/** Nearly every call of a live run is a cold start. */
const CALL_MS = MILLISECONDS.call + MILLISECONDS.coldStart;

/** Live `country-tone` at noon of a dataset's second day, with a slot's file in each feed. */
export async function liveMonth(): Promise<string[][]> {
  const files = await feedFiles('export', 2);
  const translated = (slot: number): File => ({
    name: files[slot]?.name.replace('.export', '.translation.export') ?? '',
    bytes: files[slot]?.bytes ?? new Uint8Array(),
  });
  const bothFeeds = (slot: number) => [files[slot] as File, translated(slot)];
  const gdelt = await serve(Array.from({ length: LOADED_SLOTS }, (_, slot) => bothFeeds(slot)).flat());
  const parameters = { AllowedHosts: gdelt.host, ScheduleSource: gdelt.url, LiveJobs: 'country-tone' };
  const stack = await startStack({ parameters, concurrency: 1 });
  try {
    await countedRun(stack, { from: FIRST_DAY, to: '2024-01-02', source: gdelt.url, layout: 'packed' });
    const seen = usageSeen(stack);
    const counted: Counters = {};
    for (let tick = 0; tick <= TICKS; tick++) {
      for (const file of bothFeeds(LOADED_SLOTS + tick)) gdelt.update(file);
      await stack.invoke('live', {}).then(stack.settle);
      // The first tick also sets up its checkpoint.
      addReasons(tick === 0 ? {} : counted, seen());
    }
    await stack.invoke('live', {}).then(stack.settle);
    return tableOf(counted, seen());
  } finally {
    await Promise.all([stack.stop(), gdelt.close()]);
  }
}

function tableOf(counted: Counters, idle: Counters): string[][] {
  const each = Object.fromEntries(UNITS.map((unit) => [unit, (counted[unit] ?? 0) / TICKS]));
  const { read_units = 0, lambda_calls = 0 } = each;
  const month = price({
    ...each,
    // Each further whole day reads no more than the tick did without it.
    read_units: read_units * (1 + WHOLE_DAYS_NOT_LOADED),
    lambda_gb_ms: (lambda_calls * CALL_MS + 4 * MILLISECONDS.download) * FUNCTIONS.reduce.gigabytes,
  });
  const units = UNITS.filter((unit) => unit !== 'lambda_gb_ms');
  return [
    ['', 'A tick with a new slot', 'A tick with nothing new'],
    ...units.map((unit) => [unit, whole(each[unit] ?? 0), whole(idle[unit] ?? 0)]),
    ['A month, with assumed time and one metric', dollars(month * TICKS_A_MONTH + MONTHLY_PRICES.metric), ''],
  ];
}
