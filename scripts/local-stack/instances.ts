import { type ChildProcess, fork } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { StackFunction } from './functions.ts';
import { REGION, ROOT } from './template.ts';

export type Outcome = { result?: unknown; error?: { errorType: string; errorMessage: string } };

/** Runs built bundles as Lambda does: a process for each call under way, kept for the next, killed at its timeout. */
export class Instances {
  readonly #idle = new Map<string, ChildProcess[]>();
  readonly #all = new Set<ChildProcess>();
  readonly #endpoint: string;
  readonly #onLog: (line: string) => void;
  readonly #application: string;

  constructor(endpoint: string, onLog: (line: string) => void, application = ROOT) {
    this.#application = application;
    this.#endpoint = endpoint;
    this.#onLog = onLog;
  }

  async invoke(lambda: StackFunction, event: unknown): Promise<Outcome> {
    const idle = this.#idle.get(lambda.id) ?? [];
    this.#idle.set(lambda.id, idle);
    const child = idle.pop() ?? this.#start(lambda);
    const timer = setTimeout(() => child.kill('SIGKILL'), lambda.Timeout * 1000);
    const outcome = await new Promise<Outcome>((resolve) => {
      const exited = () => resolve({ error: { errorType: 'Runtime.ExitError', errorMessage: 'The runtime exited.' } });
      child.once('exit', exited).once('message', (answer: Outcome) => {
        idle.push(child.off('exit', exited));
        resolve(answer);
      });
      child.send({ event, deadline: Date.now() + lambda.Timeout * 1000 }, (error) => error && exited());
    });
    clearTimeout(timer);
    return outcome;
  }

  stop(): void {
    for (const child of this.#all) child.kill('SIGKILL');
  }

  /** Its environment is the template's alone, so that it can find no real credentials or endpoint. */
  #start({ id, CodeUri, handler, environment, MemorySize }: StackFunction): ChildProcess {
    const [file, exported = ''] = handler.split('.');
    const child = fork(
      join(import.meta.dirname, 'runtime.ts'),
      [join(this.#application, CodeUri, `${file}.mjs`), exported],
      {
        execArgv: [`--max-old-space-size=${Math.round(Number(MemorySize) * 0.9)}`],
        stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
        env: {
          ...environment,
          ...loopbackEnvironment(this.#endpoint, id),
          NODE_COMPILE_CACHE: join(tmpdir(), 'node-compile-cache'),
          AWS_LAMBDA_FUNCTION_NAME: id,
          AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(MemorySize),
        },
      },
    );
    for (const input of [child.stdout, child.stderr]) if (input) createInterface({ input }).on('line', this.#onLog);
    this.#all.add(child);
    return child;
  }
}

/** Points the SDK at `endpoint` and at nothing else. */
export function loopbackEnvironment(endpoint: string, caller = 'local'): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: REGION,
    AWS_ACCESS_KEY_ID: caller,
    AWS_SECRET_ACCESS_KEY: 'local',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: join(ROOT, 'build/no-such-file'),
    AWS_SHARED_CREDENTIALS_FILE: join(ROOT, 'build/no-such-file'),
  };
}
