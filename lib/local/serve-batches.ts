import { parentPort, workerData } from 'node:worker_threads';
import { loadLmdb } from './embedded-store.ts';
import { type LocalSettings, openLocal } from './open-local.ts';
import { type Batch, performHere } from './performer.ts';

const { folder, settings } = workerData as { folder: string; settings: LocalSettings };
const services = openLocal(folder, settings);

// Loads LMDB while the run is still being planned.
loadLmdb();

parentPort?.on('message', async (batch: Batch | 'rest') => {
  if (batch !== 'rest') return parentPort?.postMessage(await performHere(batch, services));
  await services.store.close();
  parentPort?.postMessage('rested');
});
