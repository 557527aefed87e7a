import { expect, test } from 'vitest';
import { createSite, outputsOf } from '../../helpers/astro.js';
import { fence } from '../../helpers/project.js';

// Hides our value from the JSON of the config, as an Astro would that no longer looked at it.
const DEAF = `{ name: 'deaf', hooks: { 'astro:config:done': ({ config }) =>
  void Object.defineProperty(config.markdown, 'bashExecGeneration', { enumerable: false }) } }`;

test.each(['satteri', 'unified'])(
  'with %s, a store that Astro does not empty fails the build',
  async (processor) => {
    const files = { 'dep.txt': 'one', 'src/notes/a.md': fence('cat "$PROJECT_ROOT/dep.txt"') };
    const site = createSite(files, { processor, integrations: `bashExec(), ${DEAF}` });
    expect((await site.build()).exitCode).toBe(0);
    site.write({ 'dep.txt': 'two' });
    expect(await site.build()).toMatchObject({
      exitCode: 1,
      all: expect.stringContaining('still holds pages with old output'),
    });
    await site.build({}, '--force');
    expect(outputsOf(site.html('notes/a'))).toEqual(['two']);
  },
);
