// The scenes of docs/images. `npm run screenshots` plays them.
import path from 'node:path';
import {
  action,
  configure,
  details,
  diff,
  example,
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

async function growPanel(pixels) {
  const { x, y, width } = await page.locator('.part.panel').boundingBox();
  await page.mouse.move(x + width / 2, y);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y - pixels, { steps: 2 });
  await page.mouse.up();
  await page.mouse.move(0, 0);
}

async function slowExample(height) {
  await page.setViewportSize({ width: 1200, height });
  await configure('hdlRetime.period', 12);
  // Without its opening lines on what to try.
  const document = await open('dot_product.v', example('dot_product.v').replace(/^(\/\/.*\n)+/, ''));
  await lens('Preview').waitFor();
  return document;
}

describe('screenshots', () => {
  it('hover', async () => {
    const document = await slowExample(700);
    await run('hdlRetime.timing.focus');
    await hoverAt(document, 'dot ‸> limit');
    await shoot('hover');
  });

  it('quick fix', async () => {
    await action(await slowExample(760), 'p1 <=', 'Retime here');
    await shoot('quick-fix');
  });

  it('preview', async () => {
    await slowExample(820);
    await lens('Preview').click();
    await diff.locator('.line-insert').first().waitFor();
    await details('What moves');
    await growPanel(40);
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
    await details('C-slow by 4');
    await growPanel(130);
    await shoot('what-would-help');
  });
});
