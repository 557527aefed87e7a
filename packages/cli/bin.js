#!/usr/bin/env node
import module from 'node:module';

// From Node 22. It keeps only what is loaded after this line.
module.enableCompileCache?.();
const { run } = await import('./bundle/index.js');
await run();
