export type { Fault } from './command.js';
export { TERMINAL_ROWS } from './io/terminal.js';
export type { Job } from './job.js';
export { settle } from './late-output.js';
export { type CommandResult, type Ending, Shell } from './shell.js';
export { extractPrompted, hasPrompt, startsWithPrompt } from './syntax/prompts.js';
export { readsStatus } from './syntax/steps.js';
export { Scope } from './terminate/scope.js';
