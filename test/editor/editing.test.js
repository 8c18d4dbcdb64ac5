import assert from 'node:assert/strict';
import {
  action,
  codesIn,
  configure,
  details,
  diff,
  example,
  goTo,
  lens,
  open,
  page,
  press,
  run,
  toast,
  until,
  vscode,
  write,
} from './workbench.js';

const EXAMPLE = example('dot_product.v');

async function previewed() {
  const document = await open('dot_product.v');
  await lens('Preview').click();
  await diff.locator('.line-insert').first().waitFor();
  return document;
}

const stage = (name) => `module ${name} (input clk, input [15:0] a, b, c, output reg [15:0] y);
    reg [15:0] held;
    always @(posedge clk) begin
        held <= (a + b > c) ? a - c : b + c;
        y <= held;
    end
endmodule
`;

describe('editing', () => {
  it('applies "Retime here", and one undo takes it back', async () => {
    await configure('hdlRetime.period', 12);
    const document = await open('dot_product.v');
    await until(() => codesIn(document).includes('slow-path'));
    await action(document, 'p1 <=', /Retime here: .* ns, .*register bits/);
    await page.keyboard.press('Enter');
    await until(() => document.getText() !== EXAMPLE && codesIn(document).length === 0);
    await run('undo');
    await until(() => codesIn(document).includes('slow-path'));
    assert.equal(document.getText(), EXAMPLE);
  });

  it('previews an edit with what moved where, and applies what it showed', async () => {
    const document = await previewed();
    assert.match(await (await details('What moves')).locator('main').innerText(), /backward.*cycle late/s);
    const { modified } = vscode.window.tabGroups.activeTabGroup.activeTab.input;
    const shown = (await vscode.workspace.openTextDocument(modified)).getText();
    await press('Apply');
    await diff.waitFor({ state: 'hidden' });
    assert.notEqual(shown, EXAMPLE);
    assert.equal(document.getText(), shown);
  });

  it('leaves the text alone on Discard, and when the diff is closed', async () => {
    const document = await previewed();
    await press('Discard');
    await diff.waitFor({ state: 'hidden' });
    await run('hdlRetime.retimeModule');
    await run('workbench.action.closeActiveEditor');
    await diff.waitFor({ state: 'hidden' });
    await run('hdlRetime.applyPreview');
    assert.equal(document.getText(), EXAMPLE);
  });

  it('does not apply a preview once the text has changed, and works it out again', async () => {
    const document = await previewed();
    const edit = new vscode.WorkspaceEdit();
    edit.insert(document.uri, new vscode.Position(0, 0), '// New\n');
    await vscode.workspace.applyEdit(edit);
    await details('can no longer be applied');
    await run('hdlRetime.applyPreview');
    await toast('was not applied').waitFor();
    assert.equal(document.getText(), `// New\n${EXAMPLE}`);

    await run('notifications.clearAll');
    await press('Work it out again');
    await press('Apply');
    await until(() => /^\/\/ New\n.*_q/s.test(document.getText()));
  });

  it('edits several files at once', async () => {
    await configure('hdlRetime.target', 'unit');
    const files = ['left', 'right'].map((name) => write(`${name}.v`, stage(name)));
    await open(
      'pair.v',
      `module pair (input clk, input [15:0] a, b, c, output [15:0] x, y);
          left u (clk, a, b, c, x);
          right v (clk, c, a, b, y);
      endmodule`,
    );
    await lens('Preview').click();
    await page.locator('.multiDiffEntry', { hasText: 'left.v' }).waitFor();
    await press('Apply');
    await page.locator('.multiDiffEntry:visible').first().waitFor({ state: 'hidden' });
    const documents = await Promise.all(files.map((file) => vscode.workspace.openTextDocument(file)));
    assert.notEqual(documents[0].getText(), stage('left'));
    assert.notEqual(documents[1].getText(), stage('right'));
  });

  it('opens a row of what would help, and says first how behaviour changes', async () => {
    const document = await open('round_loop.v');
    await lens('limited by a feedback loop').click();
    await press('C-slow by 2');
    await details('This changes behaviour');
    assert.equal(document.getText(), example('round_loop.v'));
  });

  it('says why no register can move', async () => {
    await configure('hdlRetime.period', 1);
    const document = await open('round_loop.v');
    const [{ range }] = await until(
      () => codesIn(document).length > 0 && vscode.languages.getDiagnostics(document.uri),
    );
    await action(document, document.lineAt(range.start).text.trim(), 'Why can no register move here?');
    await page.keyboard.press('Enter');
    await toast('feedback loop').waitFor();
  });

  it('takes a new user from the example to an applied edit, as the walkthrough does', async () => {
    await run('hdlRetime.openExample', 'dot_product.v');
    const { document } = vscode.window.activeTextEditor;
    await run('hdlRetime.retimeModule');
    await press('Apply');
    await until(() => document.getText() !== EXAMPLE);
    await goTo(document, '_q');
  });
});
