export * from './entries/cache.js';
export * from './entries/key.js';
