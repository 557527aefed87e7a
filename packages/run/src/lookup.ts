// How a page finds its programs and variables. Apart from `index.ts`, so that a cached build loads nothing that runs.
export * from './world/environment.js';
export * from './world/npm.js';
export * from './world/programs.js';
export * from './world/requires.js';
export * from './world/shadowed.js';
export * from './world/version-managers.js';
