export type { Fault } from './command.js';
export { MAX_OUTPUT_BYTES } from './io/output.js';
export { TERMINAL_ROWS } from './io/terminal.js';
export type { Job } from './job.js';
export { settle } from './late-output.js';
export { type CommandResult, type Ending, type RunResult, Shell } from './shell.js';
export { extractPrompted, hasPrompt, startsWithPrompt } from './syntax/prompts.js';
export { readsStatus } from './syntax/steps.js';
export { Scope } from './terminate/scope.js';
