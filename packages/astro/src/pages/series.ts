import type { Plan, Runner } from '#core';

/** Whether two pages go back to the same first page. */
export async function shareSeries(runner: Runner, one: Plan, other: Plan): Promise<boolean> {
  const firstOf = async (plan: Plan): Promise<string> =>
    ((await runner.withSeries(plan)).earlier?.[0] ?? plan).name;
  return (await firstOf(one)) === (await firstOf(other));
}
