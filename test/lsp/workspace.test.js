import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { CHAIN, codesOf, editorOn, lensTitlesOf, periodsOf, titled } from './fixtures.js';

const adder = (terms) => `module adder (input [7:0] a, output [7:0] s); assign s = ${terms}; endmodule\n`;
const TOP = `module top (input clk, input [7:0] a, output reg [7:0] y);
    wire [7:0] s;
    adder u (.a(a), .s(s));
    always @(posedge clk) y <= s;
endmodule
`;

const announce = (client, file, type) =>
  client.notify('workspace/didChangeWatchedFiles', { changes: [{ uri: pathToFileURL(file).href, type }] });

describe('a workspace', () => {
  it('finds modules with no set-up, prefers buffers to the disk, and follows both', async () => {
    const { client, open, write, at } = await editorOn({ 'rtl/top.v': TOP, 'lib dir/ADDER.V': adder('a + a') });
    const top = open('rtl/top.v');
    expect(await periodsOf(top)).toEqual({ top: 1 });

    const child = open('lib dir/ADDER.V');
    child.setText(adder('a + a + a'));
    expect(await periodsOf(top)).toEqual({ top: 2 });
    child.setText(adder('a + '));
    expect(await lensTitlesOf(top)).toEqual(['2 levels · stale']);
    child.close();
    expect(await periodsOf(top)).toEqual({ top: 1 });

    write('lib dir/ADDER.V', adder('a + a + a + a'));
    announce(client, at('lib dir/ADDER.V'), 2);
    expect(await periodsOf(top)).toEqual({ top: 3 });
    fs.rmSync(at('lib dir/ADDER.V'));
    announce(client, at('lib dir/ADDER.V'), 3);
    expect(await codesOf(top)).toEqual(['black-box']);
    expect((await lensTitlesOf(top))[0]).toContain('some logic left out');
  });

  it('takes the nearest of several definitions, across roots, and says which', async () => {
    const files = { 'a/top.v': TOP, 'a/near/adder.v': adder('a + a'), 'b/top.v': TOP, 'c/adder.v': adder('a + a + a') };
    const { open } = await editorOn(files, { folders: ['a', 'b', 'c'] });
    const [first, second] = [open('a/top.v'), open('b/top.v')];
    expect([await periodsOf(first), await periodsOf(second)]).toEqual([{ top: 1 }, { top: 2 }]);
    expect(await first.diagnostics()).toMatchObject([
      { code: 'ambiguous', message: expect.stringMatching(/near.adder\.v/) },
    ]);
  });

  it('works on a file with no folder, and on an untitled buffer', async () => {
    const { client, open } = await editorOn({ 'top.v': TOP, 'adder.v': adder('a + a') }, { folders: [] });
    expect(await periodsOf(open('top.v'))).toEqual({ top: 1 });
    const untitled = client.open('untitled:Untitled-1', CHAIN);
    await untitled.apply(titled(await untitled.actions('p1 <='), 'Retime module'));
    expect(await periodsOf(untitled)).toEqual({ chain: 1 });
  });

  it('answers in the spelling of the URI that it was given', async () => {
    const { client } = await editorOn({}, { folders: [] });
    const file = client.open('file:///C:/My%20Designs/chain.v', CHAIN);
    const [note] = await file.diagnostics();
    expect(note.relatedInformation[0].location.uri).toBe(file.uri);
    const respelled = await client.request('hdlRetime/overview', { uri: 'file:///c%3A/My%20Designs/chain.v' });
    expect(respelled.modules).toHaveLength(1);
  });

  it('times a module as its instance, or as another that the user picks', async () => {
    const { client, open } = await editorOn({
      'row.v': `module row #(parameter N = 1) (input [7:0] a, output reg [7:0] s);
        integer i;
        always @* begin s = a; for (i = 0; i < N; i = i + 1) s = s * a; end
      endmodule`,
      'top.v': 'module top (input [7:0] a, output [7:0] s); row #(3) u (a, s); endmodule',
    });
    const row = open('row.v');
    const { command } = (await row.lenses()).find((lens) => lens.command.title === 'as top.u');
    expect(await periodsOf(row)).toEqual({ row: 3 });
    client.choose = ({ actions }) => titled(actions, 'Its defaults');
    await client.request('workspace/executeCommand', command);
    expect(await periodsOf(row)).toEqual({ row: 1 });
  });

  it('reads the clock from constraints, and marks faults in the project file where they are', async () => {
    const { client, open, write, at } = await editorOn({
      'chain.v': CHAIN,
      'chain.sdc': 'create_clock -period 2 [get_ports clk]',
    });
    const chain = open('chain.v');
    expect(await codesOf(chain)).toEqual(['slow-path']);
    write('chain.sdc', 'create_clock -period 3.0 [get_ports clk]');
    announce(client, at('chain.sdc'), 2);
    expect(await codesOf(chain)).toEqual([]);

    const inProjectFile = () =>
      client.all('textDocument/publishDiagnostics').findLast(({ uri }) => uri.endsWith('.json')).diagnostics;
    write('hdl-retime.json', '{ "version": 1, "perod": 2 }');
    announce(client, at('hdl-retime.json'), 1);
    await chain.overview();
    expect(inProjectFile()).toMatchObject([{ code: 'project', message: expect.stringMatching(/perod/) }]);
    fs.rmSync(at('hdl-retime.json'));
    announce(client, at('hdl-retime.json'), 3);
    await chain.overview();
    expect(inProjectFile()).toEqual([]);
  });

  it('finds a module beyond the files that are indexed first, with no false note meanwhile', async () => {
    const filler = Array.from({ length: 700 }, (_, n) => [`near/m${n}.v`, `module m${n} (input a); endmodule`]);
    const files = { ...Object.fromEntries(filler), 'near/top.v': TOP, 'far/adder.v': adder('a + a') };
    const { client, open } = await editorOn(files);
    expect(await periodsOf(open('near/top.v'))).toEqual({ top: 1 });
    expect(client.all('textDocument/publishDiagnostics').flatMap(({ diagnostics }) => diagnostics)).toEqual([]);
  });

  it('refuses input past a limit, and stays up', async () => {
    const { open } = await editorOn();
    const deep = open('deep.v', adder(`${'('.repeat(50_000)}a${')'.repeat(50_000)}`));
    expect(await codesOf(deep)).toEqual(['limit']);
    expect(await periodsOf(open('chain.v', CHAIN))).toEqual({ chain: 3 });
  });
});
