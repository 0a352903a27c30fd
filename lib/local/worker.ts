import { compileCache } from './compile-cache.ts';

compileCache.enableCompileCache?.();
await import('./serve-batches.ts');
