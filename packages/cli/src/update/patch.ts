import { forLog } from '#core';

export async function showPatch(name: string, before: string, after: string): Promise<string> {
  const { createTwoFilesPatch } = await import('diff');
  const patch = createTwoFilesPatch(`a/${name}`, `b/${name}`, before, after, undefined, undefined, {
    context: 3,
    maxEditLength: 5000,
  });
  const lines = patch?.replace(/^=+\n/, '').replace(/\n$/, '').split(/\r?\n/) ?? [
    `${name}: too many lines differ to show them`,
  ];
  return lines.map(forLog).join('\n');
}
