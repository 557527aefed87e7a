export * from './page-run.js';
