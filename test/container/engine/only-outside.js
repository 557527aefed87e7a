import { beforeEach } from 'vitest';

/** The page-level tests that cannot hold in a container, by a part of their names. */
const ONLY_OUTSIDE = {};

beforeEach(({ task, skip }) => {
  for (const [reason, names] of Object.entries(ONLY_OUTSIDE))
    skip(
      names.some((name) => task.name.includes(name)),
      reason,
    );
});
