import type { Block, Plan } from '#page';
import { digest, type Project, projectPath } from '#page';
import { withoutRoot } from '../fingerprint/fingerprint.js';

// Committed entries are found by these hashes, so what goes into them must never change for an existing page.
// A new option joins as a field that is undefined by default, which leaves no trace in the JSON.

export function cacheKey(plan: Plan, project: Project): string {
  const series = plan.earlier?.map(({ blocks }) => blocks.map(blockIdentity)) ?? [];
  return digest([settingsKey(plan, project), plan.blocks.map(blockIdentity), ...series]);
}

/** The page's options that affect running. */
export function settingsKey({ settings, alwaysRuns }: Plan, project: Project): string {
  const { container } = settings;
  const fromRoot = (path: string): string => projectPath(project, path);
  return digest({
    alwaysRuns,
    cwd: settings.cwd && fromRoot(settings.cwd),
    files: settings.files.map(fromRoot),
    path: settings.path.map(fromRoot),
    inputs: [...new Set(settings.inputs.map(fromRoot))].sort(),
    setup: settings.setup,
    env: withoutRoot(settings.env, project.root),
    passEnv: [...new Set(settings.passEnv)].sort(),
    replace: settings.replace,
    tty: settings.tty,
    columns: settings.columns,
    stable: settings.stable || undefined,
    teardown: settings.teardown.length > 0 ? settings.teardown : undefined,
    types: settings.types,
    container: container && { ...container, build: container.build && fromRoot(container.build) },
  });
}

/** A block's text and those of its options that affect running. */
export function blockIdentity({ script, settings, typing, edits, endsFork }: Block): object {
  const { timeout, stdin, session, background, ready, save, fork, answer, edit, retry } = settings;
  const released = { script, timeout, stdin, session, background: background || undefined, ready, save };
  return {
    ...released,
    fork: fork || undefined,
    endsFork,
    answer,
    typing: typing?.map(([line, { storedPrompts, lines }]) => [line, { prompts: storedPrompts, lines }]),
    edit: edit || undefined,
    edits,
    retry,
    requires: settings.requires,
  };
}
