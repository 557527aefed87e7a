import { onTestFinished } from 'vitest';
import { Runner, toReport } from '../../packages/core/dist/index.js';
import { readPage } from '../../packages/markdown/dist/index.js';
import { CONTAINED } from './project.js';

/** A runner as a host has it. `check` takes the name of one of the project's files. */
export function createRunner(project, options = {}, settings = {}) {
  const events = [];
  const runner = new Runner(
    { ...CONTAINED, ...options },
    {
      root: project.root,
      mode: 'batch',
      listener: (event) => events.push(event),
      readPage,
      ...settings,
    },
  );
  onTestFinished(() => runner.close());
  const judge = async (name, signal) =>
    runner.check(await readPage(project.path(name), project.read(name)), signal);
  return { runner, events, judge, check: async (name, signal) => toReport(await judge(name, signal)) };
}
