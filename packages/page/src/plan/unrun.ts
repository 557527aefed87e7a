import { isContent } from '../session/prompts.js';
import { lineAt, SESSION_LANGUAGES } from './block.js';
import { type Block, type Fence, holdsText, type Note } from './types.js';

// Bash would take it for a redirection, make a file of that name, and run the rest.
const PROMPT_OR_REDIRECTION = /^\s*> +([^\s./$"'`;&|<>(]+) +[^\s#;&|<>]/;

/** What a block shows that would not run as its reader thinks. Found before anything runs. */
export function findUnrun(block: Block, fence: Fence): (Note & { isError: boolean }) | undefined {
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
  if (inner) {
    const prompt = `prompt=/.*?${inner.shell?.replaceAll('.', '\\.')}.*?[$#%]\\s/`;
    return note(
      true,
      `The prompt changes to ${inner.shell} here, so this line seems meant for another shell than the page's. Add \`repl\` to type it into the one that the command above starts. If it is meant for the page's own shell, add ${prompt}.`,
      inner.at,
    );
  }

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
