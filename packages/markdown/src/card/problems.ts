// Only a preview shows these, so their words are not translated.
import type { Failure, Note } from '#core';
import { aside, box, type CardNode, type Child, card, element, paragraph, text } from './nodes.js';

export function renderFailures(failures: Failure[], pageName: string): CardNode {
  return box(
    'bash-exec-error',
    failures.flatMap((failure) => renderFailure(failure, pageName)),
  );
}

/** For what is wrong in the frontmatter, which is no block's fault. */
export function renderPageFailures(failures: Failure[], pageName: string): CardNode {
  const title = box('bash-exec-exit', [paragraph('this page failed · see its frontmatter')]);
  return card({ dataStatus: 'failed' }, [title, renderFailures(failures, pageName)]);
}

export function renderWarning({ line, message }: Note): CardNode {
  return aside('bash-exec-warning', [renderMessage(`Warning, line ${line}: ${message}`)]);
}

function renderFailure({ message, diff, line, culprit }: Failure, pageName: string): CardNode[] {
  const place = `${pageName ? `${pageName}:` : 'Line '}${culprit ?? line}`;
  const lines = (diff ?? []).map((change) =>
    element({ '-': 'del', '+': 'ins' }[change.charAt(0)] ?? 'span', {}, [
      text(change.replaceAll(' ', '\u00a0')),
    ]),
  );
  return [
    element('p', { className: ['bash-exec-place'] }, [text(place)]),
    ...message.split('\n').map(renderMessage),
    ...(diff ? [element('p', { className: ['bash-exec-diff'] }, lines)] : []),
  ];
}

/** What a message has in backticks is code. */
function renderMessage(message: string): CardNode {
  const parts = message.split(/(?<!`)`([^`]+)`(?!`)/);
  const toNode = (part: string, index: number): Child =>
    index % 2 ? element('code', {}, [text(part)]) : text(part);
  return element('p', {}, parts.map(toNode));
}
