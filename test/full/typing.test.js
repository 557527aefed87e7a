import { expect, test } from 'vitest';
import { cli } from '../helpers/astro.js';
import { createProject } from '../helpers/project.js';
import { PROGRAMS } from '../helpers/typed-programs.js';

const RUNS = 50;

test.each(PROGRAMS)(
  '$name gives the same bytes 50 times, with eight copies competing for the cores',
  async ({ page, screen }) => {
    const project = createProject(
      Object.fromEntries(Array.from({ length: RUNS }, (_, index) => [`${index}.md`, page])),
    );
    const { stdout, stderr, exitCode } = await cli(project, [
      'check',
      '--cache',
      'false',
      '--concurrency',
      '8',
      '--reporter',
      'json',
    ]);
    expect(exitCode, stderr).toBe(0);
    const outputs = JSON.parse(stdout).pages.map(({ blocks }) => blocks.at(-1).output);
    expect([outputs.length, ...new Set(outputs)]).toEqual([RUNS, expect.stringMatching(screen)]);
  },
  400_000,
);
