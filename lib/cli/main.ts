#!/usr/bin/env node
import { enableCompileCache } from '../local/compile-cache.ts';

enableCompileCache();
await import('./program.ts');
