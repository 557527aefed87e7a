import { relative, resolve, sep } from 'node:path';
import type { Failure, Outcome } from '../judge/page.js';
import type { Note } from '../plan/types.js';
import { realPath } from '../project.js';
import { forLog } from './text.js';

export function isGitHubActions(): boolean {
  return process.env.GITHUB_ACTIONS === 'true';
}

/** A workflow command for each failure and warning, which GitHub shows beside the line. */
export function toAnnotations({ name, failures, warnings }: Outcome, root: string): string[] {
  // GitHub wants the path from the top of the checkout, and the site may be deeper.
  const checkout = process.env.GITHUB_WORKSPACE ? realPath(process.env.GITHUB_WORKSPACE) : root;
  const fromCheckout = relative(checkout, resolve(root, name)).replaceAll(sep, '/');
  const file = escapeData(fromCheckout.startsWith('..') ? name : fromCheckout).replace(
    /[:,]/g,
    encodeURIComponent,
  );
  const annotate = (
    level: string,
    { line, column, message, diff = [] }: Note & Pick<Failure, 'diff'>,
  ): string =>
    `::${level} file=${file},line=${line},col=${column},title=bash exec::${escapeData([message, ...diff].join('\n'))}`;
  return [
    ...failures.map((note) => annotate('error', note)),
    ...warnings.map((note) => annotate('warning', note)),
  ];
}

function escapeData(text: string): string {
  return text.replaceAll('%', '%25').split('\n').map(forLog).join('%0A');
}
