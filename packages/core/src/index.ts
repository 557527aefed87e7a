export * from '#page';
export { Runner, type RunnerSettings } from './runner.js';
export * from './watch/index.js';
