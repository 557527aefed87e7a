import { test } from 'vitest';
import { createSite, KINDS } from '../../helpers/astro.js';
import { useBrowser } from '../../helpers/browser.js';
import { IMAGE } from '../../helpers/engine.js';
import { button, sees, settled, stale, statusOf } from '../../helpers/preview.js';
import { eventually, fence, frontmatter } from '../../helpers/project.js';

const open = useBrowser();

test('in dev, a page in a container shows its output as it comes, and can be accepted', async () => {
  const { file, url } = KINDS[0];
  const text = (blocks) => frontmatter({ container: IMAGE }) + blocks;
  const site = createSite({ [file]: text(fence('echo inside; sleep 600', 'timeout=10m')) });
  const dev = await site.dev();
  const page = await open(dev.address(url));
  await statusOf(page).toMatch(/^Running src\/pages\/page-md\.md:5\s.*\ninside$/s);

  site.write({ [file]: text(stale('new')) });
  await sees(() => button(page, 'Accept').count()).toBe(1);
  await settled(page);
  await button(page, 'Accept').click();
  await eventually(() => site.read(file)).toBe(text(stale('new', 'new')));
}, 240_000);
