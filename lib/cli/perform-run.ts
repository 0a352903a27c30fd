import { EXIT_CODES, type Report } from '../contracts/report.ts';
import type { RunRequest } from '../contracts/request.ts';
import { allowV8Flags } from '../local/v8-flags.ts';
import { placeFlag } from '../place-flag.ts';
import { openRun, type RunOptions } from '../run-job.ts';
import { progressBar } from './progress-bar.ts';
import { previewText, reportText } from './report-text.ts';

/** Runs a job with a progress bar, prints its report and sets the exit code. */
export async function runAndPrint(options: RunOptions, json = false, earlier?: RunRequest): Promise<Report> {
  allowV8Flags();
  const bar = progressBar();
  const afterwards = options.stack
    ? `The run goes on. See how with: fanlake status${placeFlag(options)}`
    : 'The tables are whole. The same command goes on from here.';
  // Stopping at any moment is safe, so Ctrl-C has nothing to wait for.
  const stop = () => {
    bar?.clear();
    console.error(`Stopped. ${afterwards}`);
    process.kill(process.pid, 'SIGINT');
  };
  process.once('SIGINT', stop);
  try {
    const onStart = (run: string) => console.error(`Started the run ${run} on ${options.stack}.`);
    const { place, request } = await openRun({ ...options, onStart, onProgress: bar?.show }, earlier);
    const report = await place.run(request);
    bar?.clear();
    console.log(json ? JSON.stringify(report, null, 2) : reportText(report, options));
    if (json && report.error) console.error(`fanlake: ${report.error}`);
    process.exitCode = EXIT_CODES[report.status];
    return report;
  } finally {
    bar?.clear();
    process.off('SIGINT', stop);
  }
}

export async function dryRun(options: RunOptions, json = false): Promise<void> {
  const [{ preview }, { predictBytes, predictUsage, price }] = await Promise.all([
    import('../pipeline/stages/preview.ts'),
    import('../aws/cost/estimate.ts'),
  ]);
  const { place, request } = await openRun(options);
  // Listing would keep a copy of the feed's lists, and a dry run writes nothing.
  const lake = { ...place.services.lake, write: async () => {}, remove: async () => {} };
  const found = await preview(request, { ...place.services, lake });
  const usage = predictUsage(found);
  const sizes = predictBytes(found);
  if (!json) return console.log(previewText(found, sizes, price(usage)));
  const { job, dataset, layout, listed, unchanged, toRead, downloads, bytes, badLines, badLineCount } = found;
  const summary = {
    dry_run: true,
    job,
    dataset,
    layout,
    files: { listed, unchanged, to_read: toRead.length, to_download: downloads },
    bytes,
    download_bytes: sizes.fetched,
    raw_bytes: sizes.raw,
    estimated_table_bytes: sizes.tables,
    estimated_state_bytes: sizes.state,
    passed_over: found.passedOver,
    warnings: found.warnings,
    bad_manifest_lines: badLines,
    bad_manifest_line_count: badLineCount,
    usage,
    estimated_cost_usd: price(usage),
    to_read: toRead.map(({ address }) => address),
  };
  console.log(JSON.stringify(summary, null, 2));
}
