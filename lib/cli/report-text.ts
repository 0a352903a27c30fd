import type { predictBytes } from '../aws/cost/estimate.ts';
import type { BadLine, PassedOver, Report, Warning } from '../contracts/report.ts';
import { type Reasons, total } from '../contracts/row-counts.ts';
import type { Preview } from '../pipeline/stages/preview.ts';
import type { PlaceOptions } from '../place.ts';
import { placeFlag } from '../place-flag.ts';
import { textTable } from './text-table.ts';
import { byteSize, count, dollars, plural, printable, shortPath } from './wording.ts';

const SHOWN = 10;

/** A run's report for people. Long lists are cut to `shown` lines. */
export function reportText(report: Report, place: PlaceOptions, shown = SHOWN): string {
  const { files, rows, headline, problems, rejected_samples: samples } = report;
  // Reports of format 1 have neither.
  const { passed_over: passedOver = {}, warnings = [] } = report;
  const { listed, ...outcomes } = files;
  const cost = report.estimated_cost_usd;
  const summary = labelled([
    ['Error', report.error],
    ['Manifest', report.manifest],
    ['Data', report.synthetic && 'synthetic: the dataset holds generated samples'],
    ['Files', `${count(listed)} listed${listed > 0 ? `: ${reasons(outcomes)}` : ''}`],
    ['Rows', rows.read > 0 && `${count(rows.read)} read, ${count(rows.kept)} kept`],
    ['Skipped', total(rows.skipped) > 0 && reasons(rows.skipped)],
    ['Rejected', total(rows.rejected) > 0 && reasons(rows.rejected)],
    ['Repaired', total(rows.repaired) > 0 && reasons(rows.repaired)],
    ...report.tables.map(
      ({ path, rows, parts }): Line => [
        'Wrote',
        `${shortPath(path)}: ${plural(rows, 'row')} in ${plural(parts, 'part')}`,
      ],
    ),
    [
      'Wrote',
      report.tables.length === 0 && files.unchanged > 0 && !report.error && 'nothing: the tables are up to date',
    ],
    ['Alerts', report.seconds_to_80_percent !== undefined && `80% published after ${report.seconds_to_80_percent} s`],
    ['Usage', report.usage && reasons(report.usage)],
    ['Cost', cost !== undefined && `${dollars(cost)}, estimated`],
  ]);
  const whole = `fanlake status ${report.run}${placeFlag(place)}`;
  const problemLines = problems.map(({ outcome, reason }) => `${outcome}: ${reason}`);
  const sampleLines = samples.map(
    ({ file, line, reason, text, cause }) =>
      `${shortPath(file)}:${line} ${reason}: ${text}${cause ? ` (${cause})` : ''}`,
  );
  return paragraphs([
    `${report.dataset}: ${report.status} in ${report.seconds.toFixed(1)} s (run ${report.run})\n${summary}`,
    headline && `${printable(headline.title)}\n${textTable(headline.columns, headline.rows).trimEnd()}`,
    ...accountingTexts(passedOver, warnings, shown, whole),
    listing('Sample rejected rows', sampleLines, shown / 2, whole),
    badLinesText(report.bad_manifest_lines, report.bad_manifest_line_count, shown / 2, whole),
    listing('Problem files', problemLines, shown, whole),
    problems.length > 0 && !report.operation && `Try them again with: fanlake retry ${report.run}${placeFlag(place)}`,
  ]);
}

export function previewText(preview: Preview, sizes: ReturnType<typeof predictBytes>, cost: number): string {
  const { listed, unchanged, toRead, downloads, bytes } = preview;
  const summary = labelled([
    ['Files', `${count(listed)} listed: ${count(unchanged)} unchanged, ${count(toRead.length)} to read`],
    ['Size', byteSize(bytes)],
    [
      'Download',
      downloads > 0 &&
        `${byteSize(sizes.fetched)} in up to ${plural(downloads, 'file')}, of which ${byteSize(sizes.raw)} will stay in raw/`,
    ],
    [
      'Stored',
      toRead.length > 0 && `${byteSize(sizes.tables)} of tables and ${byteSize(sizes.state)} of state, estimated`,
    ],
    [
      'On AWS',
      `${dollars(cost)}, estimated, with partials stored as ${preview.layout === 'items' ? 'items' : 'packed blocks'}`,
    ],
  ]);
  const lines = toRead.map(({ address, problem }) => shortPath(address) + (problem ? ` ${problem.reason}` : ''));
  return paragraphs([
    `${preview.dataset}: a dry run, which wrote nothing\n${summary}`,
    listing('To read', lines, SHOWN, '--json'),
    ...accountingTexts(preview.passedOver ?? {}, preview.warnings ?? [], SHOWN, '--json'),
    badLinesText(preview.badLines, preview.badLineCount, SHOWN / 2, '--json'),
  ]);
}

function accountingTexts(passedOver: PassedOver, warnings: readonly Warning[], shown: number, whole: string) {
  const passedOverLines = Object.entries(passedOver).map(([reason, { count: all, files }]) => {
    const names = files.slice(0, shown / 3).map(shortPath);
    return `${count(all)} ${reason}: ${names.join(', ')}${all > names.length ? ', …' : ''}`;
  });
  const messages = warnings.map(({ message }) => message);
  return [listing('Passed over', passedOverLines, 2 * shown, whole), listing('Warnings', messages, shown, whole)];
}

type Line = [label: string, text: string | false | undefined];

function labelled(lines: readonly Line[]): string {
  return lines.flatMap(([label, text]) => (text ? `  ${label.padEnd(9)} ${printable(text)}` : [])).join('\n');
}

function reasons(counts: Reasons): string {
  const found = Object.entries(counts).filter(([, value]) => value > 0);
  return found.map(([reason, value]) => `${count(Math.ceil(value))} ${reason}`).join(', ');
}

function badLinesText(lines: readonly BadLine[], all: number, shown: number, whole: string): string | false {
  const texts = lines.map(({ manifest, line, reason, text }) => `${shortPath(manifest)}:${line} ${reason}: ${text}`);
  return listing(`${plural(all, 'manifest line')} not understood`, texts, shown, whole);
}

function listing(title: string, lines: readonly string[], shown: number, whole: string): string | false {
  const rest = lines.length > shown ? [`… and ${count(lines.length - shown)} more: see ${whole}`] : [];
  return lines.length > 0 && [title, ...lines.slice(0, shown), ...rest].map(printable).join('\n  ');
}

function paragraphs(texts: readonly (string | false | undefined)[]): string {
  return texts.filter(Boolean).join('\n\n');
}
