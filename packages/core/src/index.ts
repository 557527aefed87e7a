export * from '#page';
export { abortOnSignal } from './interrupt.js';
export { Runner, type RunnerSettings } from './runner.js';
export * from './watch/index.js';
