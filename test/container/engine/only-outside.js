// Skips the page-level tests that look at this machine itself.
import { beforeEach } from 'vitest';
import { thisMachine } from '../../helpers/project.js';

const REASONS = [
  [/^a port that was already taken/, 'a container has its own ports'],
  [/^with cwd, only what the page saved/, 'no write reaches the real project'],
  [/^(?:npm init|@clack\/prompts|@inquirer\/prompts) shows/, 'the image has no npm, nor our packages'],
];

beforeEach(({ task, skip }) => {
  for (const [name, reason] of REASONS) skip(name.test(task.name), reason);
  thisMachine.onLook = () => skip('a container has its own process ids');
});
