export { identityOf, type LatestRun, SharedRuns } from './shared-runs.js';
export { Watcher } from './watcher.js';
