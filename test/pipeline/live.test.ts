import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { openLocal } from '../../lib/local/open-local.ts';
import { runLocally } from '../../lib/local/run-locally.ts';
import { tick } from '../../lib/pipeline/live/tick.ts';
import { serve, servicesFor, slotFile } from '../intake/harness.ts';
import { scratch, startFanlake } from '../support/cli.ts';
import { faults } from '../support/gdelt-server.ts';

const at = (time, day = '20240305') => slotFile(`${day}${time}00`);

async function following(files = []) {
  const [server, folder, job] = [await serve(files), scratch(), await loadBuiltInJob('country-tone')];
  const clock = { now: Date.parse('2024-03-05T12:00Z') };
  const services = { ...openLocal(folder), web: servicesFor(server).web, now: () => clock.now };
  onTestFinished(() => services.store.close());
  const look = (more = {}) => tick({ job: job.name, source: server.url, feed: 'english', ...more }, services);
  /** One tick and its run: the run's status and the number of files that it loaded, and what is waited for. */
  const step = async (more?) => {
    server.requests.length = 0;
    const { run, waiting, fault } = await look(more);
    const report = run && (await runLocally(run, { folder, job, allowedHosts: [server.host] }));
    return [
      report && `${report.status} ${report.files.loaded}`,
      waiting.length > 0 && `waiting ${waiting.length}`,
      fault && 'fault',
    ]
      .filter(Boolean)
      .join(', ');
  };
  return { server, clock, look, step };
}

describe('following the feed', () => {
  it('loads the latest slot and each new one, and otherwise asks only for the short list', async () => {
    const { server, step } = await following([at('0900')]);
    server.update(at('0915'));
    expect([await step(), server.requests]).toEqual(['complete 1', ['lastupdate.txt', at('0915').name]]);
    expect([await step(), server.requests]).toEqual(['', ['lastupdate.txt']]);
    server.update(at('0930'));
    expect([await step(), await step()]).toEqual(['complete 1', '']);
  });

  it('heals an outage, a slot that is listed late and a run that never started', async () => {
    const { server, step, look } = await following();
    server.update(at('0900'));
    await step();
    server.failAlways('lastupdate.txt', faults.status(500));
    for (const file of [at('0915'), at('0945'), at('0000', '20240309')]) server.update(file);
    expect(await step()).toBe('fault');
    server.failNext('lastupdate.txt');
    expect([await step(), await step()]).toEqual(['complete 3', '']);
    server.publish(at('2345', '20240308'));
    expect((await look()).run.inputs).toHaveLength(1);
    expect([await step(), await step()]).toEqual(['complete 1', '']);
  });

  it('waits for a file that is listed before it exists, and reports it once if it stays away', async () => {
    const { server, step, clock } = await following();
    const [late, lost] = [at('0900'), at('0915')];
    server.update(late);
    server.served.delete(late.name);
    expect(await step()).toBe('waiting 1');
    server.served.set(late.name, late.bytes);
    server.update(lost);
    server.served.delete(lost.name);
    expect(await step()).toBe('complete 1, waiting 1');
    clock.now += 3 * 3_600_000;
    expect([await step(), await step()]).toEqual(['failed 0', 'waiting 1']);
    server.served.set(lost.name, lost.bytes);
    expect([await step(), await step()]).toEqual(['complete 1', '']);
  });

  it('catches up first, also from a mirror without the short list', async () => {
    const { server, step } = await following([
      at('0000', '20240229'),
      at('0000', '20240301'),
      at('0000', '20240304'),
      at('0900'),
    ]);
    server.served.delete(at('0900').name);
    expect([await step({ from: '2024-03' }), await step()]).toEqual(['complete 1', 'complete 1, waiting 1']);
    server.publish(at('0900'));
    expect([await step(), await step()]).toEqual(['complete 1', '']);
  });

  it('refuses a source without lists at once, and one that stays down only after hours', async () => {
    const { server, step, clock, look } = await following();
    await expect(look({ source: `${server.url}nowhere/` })).rejects.toThrow('Check --source');
    server.failAlways('lastupdate.txt', faults.status(500));
    expect(await step()).toBe('fault');
    clock.now += 3 * 3_600_000;
    await expect(step()).rejects.toThrow('HTTP 500');
  });

  it.each([
    [{ to: '2024-03' }, 'Leave out --to'],
    [{ inputs: ['/nothing'] }, 'takes no inputs'],
    [{ job: 'crawler-logs' }, 'for GDELT jobs'],
  ])('is wrong usage with %j', async (request, message) => {
    await expect((await following()).look(request)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(message),
    });
  });

  it('goes on as a command until it is stopped', async () => {
    const [server, lake] = [await serve(), scratch()];
    server.update(at('0900'));
    server.update(slotFile('20240305084500', { kind: 'translation.export' }));
    const args = [
      'run',
      'country-tone',
      '--follow',
      '--every',
      '0.1',
      '--json',
      '--workers',
      '1',
      '--source',
      server.url,
      '--lake',
      lake,
    ];
    const { child } = startFanlake(args);
    onTestFinished(() => child.kill('SIGKILL'));
    let stdout = '';
    child.stdout.on('data', (chunk) => {
      stdout += chunk;
    });
    const loaded = () =>
      stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line).files.loaded);
    await vi.waitFor(() => expect(loaded()).toEqual([2]), 30_000);
    server.update(at('0915'));
    await vi.waitFor(() => expect(loaded()).toEqual([2, 1]), 30_000);
    const asked = server.requests.length;
    await vi.waitFor(() => expect(server.requests.length).toBeGreaterThan(asked + 6), 30_000);
    expect(loaded()).toEqual([2, 1]);
  });
});
