import type { Block } from '../plan/types.js';
import type { Verdict } from './block.js';

/** For a block that was left out, because programs in its `requires` are missing. */
export function judgeLacking({ line, column, settings }: Block, lacking: string[]): Verdict {
  const names = lacking.map((name) => `\`${name}\``).join(', ');
  const cause = `This block requires ${names}, which is not installed, so it did not run.`;
  const rule = 'requires';
  if (!settings.strict)
    return { warnings: [{ line, column, rule, message: `${cause} Install it to check the block.` }] };
  const message = `${cause} With \`strict\`, that fails. Install it, or add strict=false to this block.`;
  return { failure: { rule, message }, warnings: [] };
}
