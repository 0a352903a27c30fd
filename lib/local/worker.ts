import { parentPort, workerData } from 'node:worker_threads';
import type { Task } from '../contracts/tasks.ts';
import { loadLmdb } from './embedded-store.ts';
import { type LocalSettings, openLocal } from './open-local.ts';
import { performHere } from './performer.ts';

const { folder, settings } = workerData as { folder: string; settings: LocalSettings };
const services = openLocal(folder, settings);

// Loads LMDB while the run is still being planned.
loadLmdb();

parentPort?.on('message', async (tasks: Task[] | 'rest') => {
  if (tasks !== 'rest') return parentPort?.postMessage(await performHere(tasks, services));
  await services.store.close();
  parentPort?.postMessage('rested');
});
