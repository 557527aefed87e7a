export * from '#page';
export { Runner, type RunnerSettings } from './runner.js';
