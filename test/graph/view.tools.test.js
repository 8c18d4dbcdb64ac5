// The bundled view in Chromium, against the real analysis.
import axe from 'axe-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { inMemory } from '../support/designs.js';
import { blemishesOn, GraphPage, launchBrowser, settled } from '../support/graphPage.js';
import { CHAIN, lanes, MARKUP, moduleOf, sample } from '../support/graphSubjects.js';

let browser;
let view;
beforeAll(async () => (browser = await launchBrowser()), 120_000);
afterAll(() => browser.close(), 120_000);
afterEach(async () => {
  await view.page.close();
  expect(view.errors).toEqual([]);
}, 120_000);

const open = async (module, options) => (view = await GraphPage.open(browser, module, options));
const chain = (text = CHAIN) => moduleOf(text, { target: 'unit' });
const middleOf = async (locator) => {
  const { x, y, width, height } = await locator.locator('.shape').boundingBox();
  return [Math.round(x + width / 2), Math.round(y + height / 2)];
};
const period = () => view.text('.period');
const selected = () => view.text('.inspector .subject');

describe('moving registers', () => {
  it('by dragging updates the period, and can be previewed and undone', async () => {
    const { page } = await open(chain());
    await page.mouse.move(...(await middleOf(view.item('p'))));
    await page.mouse.down();
    await page.mouse.move(...(await middleOf(view.item('abc - d'))), { steps: 4 });
    await page.mouse.up();
    await settled(page);
    expect(await period()).toBe('3 → 2 levels');
    expect(await view.item('p').textContent()).toContain('moved away');
    await view.click('Preview edit');
    expect(view.messages.at(-1)).toMatchObject({ kind: 'preview', request: { steps: [{ direction: 'backward' }] } });
    await view.click('Undo the last move');
    expect(await view.item('p').textContent()).not.toContain('moved away');
  });

  it('works from the keyboard alone, and says why a move is illegal', async () => {
    await open(chain());
    await view.press('/');
    await view.page.keyboard.type('all');
    await view.press('Enter');
    expect(await selected()).toBe('abc - d');
    await view.press('Shift+ArrowLeft');
    expect(await period()).toBe('3 → 2 levels');
    await view.press('ArrowLeft', 'Shift+ArrowLeft', 'ArrowRight', 'Shift+ArrowLeft');
    expect(await period()).toBe('3 → 1 level');
    await view.press('Shift+ArrowLeft');
    expect(await view.text('.notice')).toMatch(/No register can move backward across 'abc - d'\. \w/);
    await view.press('Control+z');
    expect(await period()).toBe('3 → 2 levels');
    await view.press('Enter');
    expect(view.messages.at(-1)).toMatchObject({
      kind: 'reveal',
      focus: true,
      place: { range: { start: { line: 4 } } },
    });
  });

  it('with the slider passes each period, while the operators stay still', async () => {
    const { page } = await open(chain());
    const before = await middleOf(view.item('ab ^ c'));
    await page.getByRole('slider').focus();
    await view.press('ArrowRight');
    expect(await period()).toBe('3 → 2 levels');
    await view.press('ArrowRight');
    expect(await period()).toBe('3 → 1 level');
    expect(await middleOf(view.item('ab ^ c'))).toEqual(before);
  });

  it.each([
    ['no-preference', true],
    ['reduce', false],
  ])('under the motion setting %s slides them: %s', async (reducedMotion, slides) => {
    const { page } = await open(chain(), { reducedMotion });
    const leaving = await page.getByRole('button', { name: 'After', exact: true }).evaluate((button) => {
      button.click();
      return document.querySelectorAll('.bar.leaving').length;
    });
    expect(leaving > 0).toBe(slides);
  });
});

describe('with the text', () => {
  it('follows the cursor, and keeps its place through typing, a syntax error and a reload', async () => {
    const { page } = await open(chain());
    await view.send({ kind: 'cursor', file: inMemory('top.v'), position: { line: 3, character: 22 } });
    expect(await selected()).toBe('ab ^ c');
    await view.click('Zoom in (+)');
    const place = await middleOf(view.item('ab ^ c'));

    await view.turnTo(chain(CHAIN.replace('a + b', '~a + (b & a)')));
    expect(await period()).toMatch(/^4/);
    expect(await middleOf(view.item('ab ^ c'))).toEqual(place);
    const whole = view.module;
    await view.turnTo(moduleOf(CHAIN.replace('a + b', 'a +'), { top: 'chain' }));
    expect(await view.text('.notice')).toMatch(/syntax error\. This is the last picture/);
    await view.turnTo(whole);
    expect(await page.locator('.notice p').count()).toBe(0);

    await view.reload();
    expect(await selected()).toBe('ab ^ c');
    expect(await middleOf(view.item('ab ^ c'))).toEqual(place);
  });

  it('keeps moves through a new comment, but not through new logic', async () => {
    await open(chain());
    await view.item('abc - d').click();
    await view.click('Push back');
    await view.turnTo(chain(`// A note.\n${CHAIN}`));
    expect(await period()).toBe('3 → 2 levels');
    await view.turnTo(chain(CHAIN.replace('a + b', '~a + b')));
    expect(await view.page.getByRole('button', { name: 'Before' }).getAttribute('aria-pressed')).toBe('true');
  });
});

it('steps the clock through both circuits, on typed inputs', async () => {
  const { page } = await open(chain());
  await view.click('Step the clock', 'tab');
  for (const [port, value] of Object.entries({ a: '20', b: '3', c: '0', d: '1' })) {
    await page.getByLabel(`${port} in cycle 0`).fill(value);
    await view.press('Enter');
  }
  await view.click('Step');
  await view.click('Step');
  expect(await page.locator('.output-row td:last-child').allInnerTexts()).toEqual(['22', '22']);
  expect(await view.text('.verdict')).toBe('Cycle 2 · same outputs in all 3 cycles');
  expect(await page.locator('.canvas:visible').count()).toBe(2);
});

it('draws a row of what would help, and says how the behaviour changes', async () => {
  await open(chain(CHAIN.replace('q <= p', 'q <= all')));
  await view.click('What would help', 'tab');
  await view.click('1 more stage');
  expect(await period()).toBe('3 → 1 level');
  expect(await view.text('.behaviour')).toMatch(/cycle/);
});

it('searches a large module, and opens and folds its instances', async () => {
  const { page } = await open(moduleOf(lanes(20)));
  await page.getByRole('combobox', { name: 'Find a signal' }).fill('u17.mixed');
  await view.press('Enter');
  expect(await selected()).toMatch(/in u17$/);
  await view.click('Fold');
  await view.item('u17').dblclick();
  await settled(page);
  expect(await view.item('u17.y').count()).toBe(1);
});

it('shows names that hold markup as text, also in the SVG', async () => {
  const { page } = await open(moduleOf({ [MARKUP.file]: MARKUP.text }));
  await view.item(MARKUP.signal).click();
  expect(await view.text('h1')).toBe(MARKUP.module);
  expect(await view.text('.inspector')).toContain(MARKUP.file);
  await view.click('Step the clock', 'tab');
  expect(await view.text('.waves')).toContain(MARKUP.signal);
  expect(await page.locator('body :is(img, b)').count()).toBe(0);

  await view.click('Export SVG');
  const { name, svg } = view.messages.at(-1);
  const image = await page.evaluate((text) => {
    const parsed = new DOMParser().parseFromString(text, 'image/svg+xml');
    const tags = new Set([...parsed.querySelectorAll('*')].map(({ localName }) => localName));
    return { tags: [...tags].sort(), text: parsed.documentElement.textContent };
  }, svg);
  expect(name).toMatch(/^[\w-]+\.svg$/);
  expect(['circle', 'g', 'path', 'rect', 'svg', 'text', 'title']).toEqual(expect.arrayContaining(image.tags));
  for (const each of [MARKUP.module, MARKUP.signal, MARKUP.register]) expect(image.text).toContain(each);
});

it.each(['correlator', 'dot_product', 'fir_filter', 'gcd', 'round_loop'])(
  'has no text over another or out of the window, for %s in a narrow panel',
  async (name) => {
    await open(sample(`examples/${name}.v`), { width: 560 });
    for (const mode of ['Before', 'After', 'Both']) {
      await view.click(mode);
      expect(await blemishesOn(view.page)).toEqual([]);
    }
  },
);

it.each(['light', 'dark'])('gives axe-core nothing to find in a %s theme', async (colorScheme) => {
  const { page } = await open(sample('examples/dot_product.v'), { colorScheme });
  await page.evaluate(axe.source);
  const audit = async () => {
    const { violations } = await page.evaluate(() => globalThis.axe.run());
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
  };
  await audit();
  await view.item('a * b').click();
  await view.click('What would help', 'tab');
  await audit();
  await view.click('Step the clock', 'tab');
  await page.getByRole('combobox').fill('p');
  await settled(page);
  await audit();
});
