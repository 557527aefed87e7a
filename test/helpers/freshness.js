import { expect, vi } from 'vitest';
import { createProject, fence } from './project.js';
import { render } from './remark.js';

/** Render a page, make a change, and render again. Says whether a shell ran the second time. */
export async function runsAgain({ files = {}, page, options = {}, prepare, change }) {
  const project = createProject(files);
  await prepare?.(project);
  const withTally = (text) => `${typeof text === 'function' ? text(project) : text}${fence(project.tally())}`;
  expect((await render(withTally(page), { project, ...options })).error).toBeUndefined();
  const next = (await change(project)) ?? {};
  const second = await render(withTally(next.page ?? page), { project, ...options, ...next.options });
  expect(second.error).toBeUndefined();
  expect(second.cached).toBe(project.runs().length === 1);
  return !second.cached;
}

export const edit = (files) => (project) => void project.write(files);
export const onPath =
  (...folders) =>
  (project) =>
    void vi.stubEnv(
      'PATH',
      [...folders.map((name) => `${project.outside}/${name}`), process.env.PATH].join(':'),
    );
export const inGit = (project) => project.git('init', '-q');
