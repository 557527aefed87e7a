import { isContent } from '../session/prompts.js';
import { lineAt, SESSION_LANGUAGES } from './block.js';
import { type Block, type Fence, holdsText, type Note } from './types.js';

// Bash would take it for a redirection, make a file of that name, and run the rest.
const PROMPT_OR_REDIRECTION = /^\s*> +([^\s./$"'`;&|<>(]+) +[^\s#;&|<>]/;

const LOGS_IN =
  /^(?:ssh(?: -\w+(?: \S+)?)* [\w.@-]+|sudo (?:-[is]|su)\b.*|su(?: -)?(?: \w+)?|(?:docker|podman|kubectl) .*(?:run|exec) .*-(?:it|ti)\b.*sh)$/;

/** What a block shows that would not run as its reader thinks. Found before anything runs. */
export function findUnrun(
  block: Block,
  fence: Fence,
  above: Block[],
): (Note & { isError: boolean }) | undefined {
  const { session, settings, script, column } = block;
  if (holdsText(settings)) return undefined;
  const note = (isError: boolean, message: string, at = -1): Note & { isError: boolean } => ({
    line: lineAt(block, at),
    column,
    message,
    rule: 'not-run',
    isError,
  });
  const lines = script.split('\n');
  const first = lines.findIndex(isContent);
  const name = session ? undefined : PROMPT_OR_REDIRECTION.exec(lines[first] ?? '')?.[1];
  if (name !== undefined)
    return note(
      true,
      `Bash would read this \`>\` as a redirection, and make a file called "${name}". If it is a prompt, add prompt="> ". If you mean the file, write ./${name}.`,
      first,
    );

  const exchange = settings.repl ? undefined : session?.exchanges.find(({ inner }) => inner.length > 0);
  const [inner] = exchange?.inner ?? [];
  if (inner)
    return note(
      true,
      `The prompt changes to ${inner.shell} here, so this line seems meant for another shell than the page's. Add \`repl\` to type it into the one that the command above starts. ${orOwnShell(inner.shell)}`,
      inner.at,
    );
  const account = session?.exchanges[0]?.account;
  const opener = account === undefined ? undefined : findOpener(account, above);
  if (opener)
    return note(
      true,
      `These commands seem meant for ${account}, a shell that ended with the block on line ${opener.line}. Move them into that block, with \`repl\`, or start that shell again here. ${orOwnShell(account)}`,
    );

  if (first !== -1) return undefined;
  if (fence.source.trim() === '') {
    const cure = block.file
      ? `Write its commands into ${block.file}`
      : 'Write its commands, or name a file that has them, as in file=./demo.sh';
    return block.isAuto && !block.file
      ? undefined
      : note(false, `This block is empty, so nothing ran. ${cure}.`);
  }
  const hasContent = fence.source.split('\n').some(isContent);
  const cause = hasContent
    ? 'no line starts with a prompt that we know and a command'
    : 'every line is a comment';
  // In a session, `# ` may as well be root's prompt.
  const showsInput = hasContent || SESSION_LANGUAGES.includes(fence.lang.toLowerCase());
  const message = `Nothing in this block ran, because ${cause}. If its commands stand behind a prompt, name it, as in prompt="# ".`;
  return showsInput && settings.strict
    ? note(true, `${message} With \`strict\`, that fails. If it has none, write exec=false.`)
    : note(false, message);
}

function orOwnShell(account = ''): string {
  return `If it is the page's own shell after all, add prompt=/.*?${account.replaceAll('.', '\\.')}.*?[$#%]\\s/.`;
}

/** The block above in which this account was that of an inner shell, or which ends by logging in somewhere. */
function findOpener(account: string, above: Block[]): Block | undefined {
  const last = above.findLast(({ settings }) => !holdsText(settings));
  const isOwn = last?.session?.exchanges.some((exchange) => exchange.account === account);
  if (isOwn) return undefined;
  if (LOGS_IN.test(last?.script.trimEnd().split('\n').at(-1) ?? '')) return last;
  return above.findLast(({ typing }) =>
    typing?.some(([, { typed }]) => typed.some(({ shell }) => shell === account)),
  );
}
