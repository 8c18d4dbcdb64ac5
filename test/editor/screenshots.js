// The scenes of docs/images. `npm run screenshots` plays them.
import path from 'node:path';
import {
  action,
  configure,
  details,
  diff,
  goTo,
  hoverAt,
  lens,
  open,
  page,
  ROOT,
  run,
  webviewWith,
} from './workbench.js';

/** Without the title bar, which says that this is a test. */
async function shoot(name) {
  await page.waitForTimeout(1500);
  const { width, height } = page.viewportSize();
  const { y } = await page.locator('.part.editor').boundingBox();
  const clip = { x: 0, y, width, height: height - y };
  await page.screenshot({ path: path.join(ROOT, 'docs', 'images', `${name}.png`), clip, animations: 'disabled' });
}

async function slowExample(height) {
  await page.setViewportSize({ width: 1200, height });
  await configure('hdlRetime.period', 12);
  const document = await open('dot_product.v');
  await lens('Preview').waitFor();
  return document;
}

describe('screenshots', () => {
  it('hover', async () => {
    const document = await slowExample(620);
    await run('hdlRetime.timing.focus');
    await hoverAt(document, 'b ‸+ c');
    await shoot('hover');
  });

  it('quick fix', async () => {
    await action(await slowExample(680), 'p1 <=', 'Retime here');
    await shoot('quick-fix');
  });

  it('preview', async () => {
    await slowExample(860);
    await lens('Preview').click();
    await diff.locator('.line-insert').first().waitFor();
    await details('What moves');
    await shoot('preview');
  });

  it('graph', async () => {
    const document = await slowExample(760);
    await page.setViewportSize({ width: 1500, height: 760 });
    await lens('Show graph').click();
    await webviewWith('svg text');
    await goTo(document, 'b ‸+ c');
    await shoot('editor-graph');
  });

  it('what would help', async () => {
    await page.setViewportSize({ width: 1200, height: 800 });
    await open('round_loop.v');
    await lens('limited by').click();
    await details('What limits it');
    await shoot('what-would-help');
  });
});
