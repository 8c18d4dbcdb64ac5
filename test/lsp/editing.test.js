import { describe, expect, it } from 'vitest';
import { CHAIN, codesOf, editorOn, LOOP, periodsOf, titled } from './fixtures.js';

const settings = { period: 2 };

describe('code actions', () => {
  it.each([
    ['at once', { capabilities: {} }, 'edit'],
    ['by codeAction/resolve', {}, 'data'],
  ])('"Retime here" is a quick fix with a plain edit, given %s', async (_, options, field) => {
    const chain = (await editorOn({}, { settings, ...options })).open('chain.v', CHAIN);
    const [warning] = await chain.diagnostics();
    const [action] = await chain.actions(warning.range, { diagnostics: [warning] });
    expect(action).toMatchObject({ kind: 'quickfix', isPreferred: true, [field]: expect.anything() });
    expect(action.title).toMatch(/^Retime here: 3 → [12] levels?, \+\d+ register bits$/);
    await chain.apply(action);
    expect(await codesOf(chain)).toEqual([]);
    expect((await periodsOf(chain)).chain).toBeLessThan(3);
  });

  it('gives the same edit under CRLF, with emoji before it and no final newline', async () => {
    const { open } = await editorOn({}, { settings });
    const dress = (text) => text.replace('reg [7:0] p1', '/* 🙂🙂 */ reg [7:0] p1').trimEnd();
    const [plain, odd] = [open('a/chain.v', dress(CHAIN)), open('b/chain.v', dress(CHAIN).replaceAll('\n', '\r\n'))];
    for (const file of [plain, odd]) await file.apply(titled(await file.actions('p1 <='), 'Retime here'));
    expect(odd.text).toBe(plain.text.replaceAll('\n', '\r\n'));
    expect(await codesOf(odd)).toEqual([]);
  });

  it('refuses an edit that was offered for older text', async () => {
    const chain = (await editorOn({}, { settings })).open('chain.v', CHAIN);
    const action = titled(await chain.actions('p1 <='), 'Retime here');
    chain.replace('a + b', 'a - b');
    await expect(chain.apply(action)).rejects.toThrow('The text has changed');
  });

  it('pins a register, gives the reason for what that refuses, and releases it', async () => {
    const chain = (await editorOn({}, { settings })).open('chain.v', CHAIN);
    await chain.apply(titled(await chain.actions('p1 <='), "Pin 'p1'"));
    expect(chain.text).toContain('(* retime = "off" *)');
    const actions = await chain.actions('p1 <=');
    expect(await chain.hover('p1 <=')).toContain('Pinned: ');
    expect(titled(actions, 'Retime here').disabled.reason).toContain('p1');
    await chain.apply(titled(actions, "Release 'p1'"));
    expect(titled(await chain.actions('p1 <='), 'Retime here').disabled).toBeUndefined();
  });

  it('moves a register one step, with the new period in the title', async () => {
    const chain = (await editorOn()).open('chain.v', CHAIN);
    const actions = await chain.actions('- d', { only: ['refactor'] });
    expect(titled(actions, 'Move a register forward').disabled.reason).not.toBe('');
    const step = titled(actions, 'Move a register backward');
    expect(step.title).toContain('3 → 2 levels');
    await chain.apply(step);
    expect(await periodsOf(chain)).toEqual({ chain: 2 });
  });

  it('never offers a change of behaviour as a quick fix, and has the extension preview it', async () => {
    const spin = (await editorOn({}, { settings, isExtension: true })).open('spin.v', LOOP);
    const actions = await spin.actions('total <=');
    const slowing = titled(actions, 'C-slow by 2');
    expect(slowing).toMatchObject({ kind: 'refactor.rewrite', command: { command: 'hdlRetime.preview' } });
    expect(slowing.edit ?? slowing.data).toBeUndefined();
    expect(titled(actions, 'Retime here').disabled.reason).toContain('loop');
    expect(titled(actions, 'Why can no register move').kind).toBe('quickfix');
  });

  it('silences a warning with a comment', async () => {
    const chain = (await editorOn({}, { settings })).open('chain.v', CHAIN);
    await chain.apply(titled(await chain.actions('p1 <='), 'Silence'));
    expect(chain.text).toContain('        // hdl-retime: ignore slow-path\n        p1 <=');
    expect(await codesOf(chain)).toEqual([]);
  });

  it("runs a lens's preview in an editor that has no extension", async () => {
    const { client, open } = await editorOn();
    const { command } = (await open('chain.v', CHAIN).lenses()).find((lens) => lens.command.title === 'Preview');
    for (const [title, edits] of [
      ['Discard', 0],
      ['Apply', 1],
    ]) {
      client.choose = () => ({ title });
      await client.request('workspace/executeCommand', command);
      expect(client.all('workspace/applyEdit')).toHaveLength(edits);
    }
  });
});
