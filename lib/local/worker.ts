import { enableCompileCache } from './compile-cache.ts';

enableCompileCache();
await import('./serve-batches.ts');
