import assert from 'node:assert/strict';
import axe from 'axe-core';
import { refutedByYosys } from '../support/judges.js';
import { configure, diff, goTo, lens, open, page, run, until, vscode, webviewWith } from './workbench.js';

async function graphOf(name) {
  const document = await open(name);
  await lens('Show graph').click();
  const graph = await webviewWith('.item');
  await graph.locator('body[aria-busy="false"]').waitFor();
  const item = (title) =>
    graph
      .getByRole('button', { name: `${title}, ` })
      .filter({ hasText: `${title}, ` })
      .first();
  const button = (label) => graph.getByRole('button', { name: label, exact: true });
  return { document, graph, item, button };
}

describe('the graph', () => {
  it('leads to the source and back, and follows typing', async () => {
    const { document, graph, item } = await graphOf('dot_product.v');
    await item('dot > limit').click();
    const editor = await until(() =>
      vscode.window.visibleTextEditors.find((each) => document.getText(each.selection) === '>'),
    );

    await goTo(document, 'c ‸* d');
    await graph.locator('.item.selected', { hasText: 'c * d, ' }).waitFor();

    await editor.edit((edit) => edit.insert(editor.selection.start, '^ a '));
    await item('a * d').waitFor();
  });

  it('turns a move by hand into an edit that Yosys accepts', async () => {
    const { document, graph, item, button } = await graphOf('correlator.v');
    const before = document.getText();
    await item('x3').hover({ force: true });
    await page.mouse.down();
    await item('x3 == A3').hover({ force: true });
    await page.mouse.up();
    await graph.locator('.item.vacated', { hasText: 'x3, ' }).waitFor();

    await button('Preview edit').click();
    await diff.locator('.line-insert').first().waitFor();
    await run('hdlRetime.applyPreview');
    await until(() => document.getText() !== before);
    const after = document.getText();
    assert.doesNotMatch(after, /x3 <= x2/);
    const pair = { file: 'correlator.v', top: 'correlator', before };
    assert.equal(refutedByYosys({ ...pair, after }), undefined);
    assert.equal(refutedByYosys({ ...pair, after: after.replace('== A3', '!= A3') }), 'the outputs differ');
  });

  it('steps the clock through the old and the new circuit', async () => {
    const { graph, button } = await graphOf('correlator.v');
    await graph.getByRole('tab', { name: 'Step the clock' }).click();
    await graph.locator('.output-row.after').waitFor();
    // The pattern 3, 1, 4, 1, oldest first.
    for (const [cycle, value] of ['1', '4', '1', '3'].entries()) {
      const field = graph.getByLabel(`x in cycle ${cycle}`);
      await field.fill(value);
      await field.press('Enter');
      await graph.locator(`.waves input[value="${value}"]`).waitFor();
      await button('Step').click();
    }
    await graph.getByText('Cycle 4 · same outputs in all 5 cycles').waitFor();
    assert.deepEqual(await graph.locator('.output-row td:last-child').allInnerTexts(), ['4', '4']);
  });

  it('gives axe-core nothing serious to find, in the light, dark and high-contrast themes', async () => {
    const { graph } = await graphOf('dot_product.v');
    await graph.evaluate(axe.source);
    const themes = { light: 'Light Modern', 'high-contrast': 'High Contrast', dark: 'Dark Modern' };
    for (const [kind, theme] of Object.entries(themes)) {
      await configure('workbench.colorTheme', `Default ${theme}`);
      await graph.locator(`body.vscode-${kind}`).waitFor();
      const { violations } = await graph.evaluate(() => globalThis.axe.run());
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      assert.deepEqual(
        serious.map(({ id, nodes }) => `${theme}: ${id}: ${nodes[0].html}`),
        [],
      );
    }
  });
});
