export { digest, MARKDOWN_FILE, readText } from './files.js';
export { type BlockOutcome, emptyOutcome, judgePage, type Outcome } from './judge/page.js';
export type { Options } from './options/schema.js';
export { OptionsError, parseCacheMode, validateSiteOptions } from './options/validate.js';
export { isExecFence } from './plan/plan.js';
export type { Block, Fence, Note, Page, Plan } from './plan/types.js';
export {
  astroSettings,
  type HostSettings,
  isInside,
  type Project,
  projectPath,
  realPath,
} from './project.js';
export { isGitHubActions, toAnnotations } from './report/github.js';
export { type BlockReport, type PageReport, toReport } from './report/page-report.js';
export { forLog, formatFailure, formatPlace, formatSlow, formatTime, formatWarning } from './report/text.js';
export { Totals } from './report/totals.js';
export { allows, nameExitCode } from './result/exit-codes.js';
export type { BlockRun, Execution, Listener, RunEvent } from './result/types.js';
export { Runner } from './runner.js';
export { clipOutput, plural } from './text/clip.js';
export { applySgr, PLAIN, type Style, stripColours } from './text/style.js';
