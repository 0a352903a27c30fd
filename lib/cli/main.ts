#!/usr/bin/env node
import { compileCache } from '../local/compile-cache.ts';

compileCache.enableCompileCache?.();
await import('./program.ts');
