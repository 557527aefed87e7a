// Skips the page-level tests that look at this machine itself.
import { beforeEach } from 'vitest';
import { thisMachine } from '../../helpers/project.js';

const NEEDS_HOST_PORT = /^a port that was already taken/;

beforeEach(({ task, skip }) => {
  skip(NEEDS_HOST_PORT.test(task.name), 'a container has its own ports');
  thisMachine.onLook = () => skip('a container has its own process ids');
});
