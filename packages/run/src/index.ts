export { findHintsOutside } from './hints/hints.js';
export * from './page-run.js';
