import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Sampler } from '../contracts/sample.ts';
import { writeDashboard } from '../dashboard/write.ts';
import { placeFlag } from '../place-flag.ts';
import { runAndPrint } from './perform-run.ts';
import { plural } from './wording.ts';

const SEED = 1;

const NEXT_QUESTION: Record<string, string> = {
  'country-tone': 'query tone --pair France,Argentina',
  'sector-trends': 'query sectors --state CA',
};

export type DemoFlags = { lake: string; out?: string };

export async function performDemo(jobs: readonly string[], { lake, out }: DemoFlags): Promise<void> {
  const questions: string[] = [];
  for (const job of jobs) {
    const sampler = ((await import(`../jobs/${job}/sample.ts`)) as { default: Sampler }).default;
    const { files, options } = sampler({ seed: SEED, scale: 1 });
    const folder = join(lake, 'samples', job);
    mkdirSync(folder, { recursive: true });
    const inputs = files.map(({ name, bytes }) => writeIfChanged(join(folder, name), bytes));
    console.error(`Generated ${plural(files.length, 'synthetic file')} in ${folder}\n`);

    const report = await runAndPrint({ job, lake, inputs, options, synthetic: true });
    if (report.status === 'failed') return;
    console.log();
    questions.push(NEXT_QUESTION[job] ?? 'sql "SHOW TABLES"');
  }
  const page = out ?? join(lake, 'dashboard.html');
  await writeDashboard({ lake, out: page });
  const commands = [...new Set(questions), 'status'].map((command) => `  fanlake ${command}${placeFlag({ lake })}`);
  console.log(`Open ${page} in a browser, or ask:\n${commands.join('\n')}`);
}

function writeIfChanged(file: string, bytes: Uint8Array): string {
  if (!existsSync(file) || !readFileSync(file).equals(bytes)) writeFileSync(file, bytes);
  return file;
}
