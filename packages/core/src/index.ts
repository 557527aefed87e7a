export { digest, listFiles, MARKDOWN_FILE, readText, writeAtomically } from './files.js';
export {
  type BlockOutcome,
  emptyOutcome,
  type Failure,
  judgePage,
  type Outcome,
  warnOfMarkdoc,
  withCauses,
} from './judge/page.js';
export { lastToEnd, needsNoStatedCode } from './judge/written.js';
export { agrees, diffLines, listPassages, type Passage, showChanges } from './match/index.js';
export type { LabelName, Options, SiteOptions } from './options/schema.js';
export { tokenize } from './options/tokens.js';
export { OptionsError, parseCacheMode, validateSiteOptions } from './options/validate.js';
export { coversPage, isExecFence } from './plan/fences.js';
export { type Block, type Fence, holdsText, type Note, type Page, type Plan } from './plan/types.js';
export {
  astroSettings,
  docusaurusSettings,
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
export { type BlockRun, type Execution, type Listener, NOT_RUN, type RunEvent } from './result/types.js';
export { Runner, type RunnerSettings } from './runner.js';
export { clipOutput, ENGLISH, type Notes, plural } from './text/clip.js';
export { applySgr, PLAIN, type Style, stripColours } from './text/style.js';
