// What a page gets in place of a run, when something that it needs is not there.
import { type BlockRun, type Execution, lineOfOption, NOT_RUN, type Plan, type Stop } from '#page';

const SHOWS_STORED = 'It shows stored results, which may be out of date.';

export function refuse(stop: Stop): Execution {
  return { ...NOT_RUN, runs: [{ commands: [], exitCode: null, stop }] };
}

/** The stored results, if there are any, and a word on why. */
export function excuseLacking(plan: Plan, lacking: string[], stored: BlockRun[] | undefined): Execution {
  const place = plan.settings.container ? 'its image' : 'this machine';
  const cause = `This page requires ${lacking.map((name) => `\`${name}\``).join(', ')}, which ${place} lacks, so it did not run.`;
  const note = { rule: 'requires', line: lineOfOption(plan.page, 'requires') };
  if (isStrict(plan))
    return refuse({
      ...note,
      message: `${cause} With \`strict\`, that fails. Install it, or set \`strict: false\` for this page.`,
    });
  const message = `${cause} ${stored ? `${SHOWS_STORED} ` : ''}Install it to check the page.`;
  return { ...NOT_RUN, runs: stored ?? [], cached: stored !== undefined, excuse: { ...note, message } };
}

/** With nothing stored it fails, or a misspelled image would leave a page unchecked for ever. */
export function excuseContainer(plan: Plan, trouble: string, stored: BlockRun[] | undefined): Execution {
  const message = `This page runs in a container, and could not get one. ${trouble}`;
  if (!stored || isStrict(plan)) return refuse({ rule: 'container', message });
  const excuse = { rule: 'container', message: `${message} ${SHOWS_STORED}` };
  return { ...NOT_RUN, runs: stored, cached: true, excuse };
}

function isStrict({ settings, blocks }: Plan): boolean {
  return settings.strict || blocks.some((block) => block.settings.strict);
}
