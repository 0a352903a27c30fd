import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError, UsageError } from '../contracts/errors.ts';
import { MAIN_JOB } from '../contracts/request.ts';
import type { Sample, Sampler } from '../contracts/sample.ts';
import { writeDashboard } from '../dashboard/write.ts';
import { placeFlag } from '../place-flag.ts';
import { run } from '../run-job.ts';
import { tellStory } from './demo-story.ts';
import { runAndPrint } from './perform-run.ts';
import { plural } from './wording.ts';

const SEED = 1;

/**
 * The jobs that supply the headlines for the demo's shift. Unless they were asked for, they load only its last days.
 */
const STORY_JOBS = ['events', 'articles'];
const STORY_FROM = '20240305';

const NEXT_QUESTION: Record<string, string> = {
  'country-tone': 'query tone --pair France,Argentina',
  events: 'query events --country Australia --type conflict --by month',
  articles: 'query articles --theme PROTEST',
  'sector-trends': 'query sectors --state CA',
};

export type DemoFlags = { lake: string; out?: string };

type SavedSample = { inputs: string[]; options: Sample['options']; folder: string };

export async function performDemo(jobs: readonly string[], { lake, out }: DemoFlags): Promise<void> {
  const saveSample = sampleSaver(lake);
  const questions: string[] = [];
  for (const job of jobs) {
    const { inputs, options, folder } = await saveSample(job);
    console.error(`Generated ${plural(inputs.length, 'synthetic file')} in ${folder}\n`);
    const report = await runAndPrint({ job, lake, inputs, options, synthetic: true });
    if (report.status === 'failed') return;
    console.log();
    questions.push(NEXT_QUESTION[job] ?? 'sql "SHOW TABLES"');
  }
  if (jobs.includes(MAIN_JOB)) {
    const loaded = [...jobs];
    for (const job of STORY_JOBS.filter((job) => !jobs.includes(job))) {
      if (await loadQuietly(job, lake, await saveSample(job, STORY_FROM))) loaded.push(job);
    }
    if (loaded.includes('events')) questions.unshift(...(await tellStory(lake)));
  }
  const page = out ?? join(lake, 'dashboard.html');
  await writeDashboard({ lake, out: page });
  const commands = [...new Set(questions), 'status'].map((command) => `  fanlake ${command}${placeFlag({ lake })}`);
  console.log(`Open ${page} in a browser, or ask:\n${commands.join('\n')}`);
}

/** Saves a job's sample in the lake: all its files, or those whose names sort from `firstName` on. */
function sampleSaver(lake: string): (job: string, firstName?: string) => Promise<SavedSample> {
  let events: Sample['files'] | undefined;
  return async (job, firstName = '') => {
    const wanted = (files: Sample['files']) => files.filter(({ name }) => name >= firstName);
    // Two jobs read the same event files, and articles and mentions are derived from them.
    const isOfEvents = job === MAIN_JOB || job === 'events';
    const sampler = ((await import(`../samples/${job}.ts`)) as { default: Sampler }).default;
    const settings = { seed: SEED, scale: 1, events: events && wanted(events) };
    const { files, options } = isOfEvents && events ? { files: events, options: {} } : sampler(settings);
    if (isOfEvents) events = files;
    const folder = join(lake, 'samples', isOfEvents ? MAIN_JOB : job);
    mkdirSync(folder, { recursive: true });
    return {
      inputs: wanted(files).map(({ name, bytes }) => writeIfChanged(join(folder, name), bytes)),
      options,
      folder,
    };
  };
}

async function loadQuietly(job: string, lake: string, { inputs, options }: SavedSample): Promise<boolean> {
  try {
    const { status, error } = await run({ job, lake, inputs, options, synthetic: true, workers: 1 });
    if (status === 'failed') throw new RunError(`The samples of ${job} could not be loaded: ${error}`);
    return true;
  } catch (error) {
    // A dataset of real data refuses samples. The demo can do without this one.
    if (!(error instanceof UsageError)) throw error;
    console.error(`${error.message}\n`);
    return false;
  }
}

function writeIfChanged(file: string, bytes: Uint8Array): string {
  if (!existsSync(file) || !readFileSync(file).equals(bytes)) writeFileSync(file, bytes);
  return file;
}
