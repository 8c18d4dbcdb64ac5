import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import manifest from '../../package.json';
import { readSettings } from '../../server/src/lsp/settings';
import { severityOf } from '../../server/src/support/diagnostics';
import { CHAIN, codesOf, editorOn, lensTitlesOf, LOOP, titled } from './fixtures.js';

const docs = (name) => fs.readFileSync(new URL(`../../docs/${name}`, import.meta.url), 'utf8');

describe('what an editor is shown', () => {
  it('gives a path that misses the clock a warning, a hover, a lens and hints', async () => {
    const chain = (await editorOn({}, { settings: { period: 2 } })).open('chain.v', CHAIN);
    const [warning, ...others] = await chain.diagnostics();
    expect(others).toEqual([]);
    expect(warning).toMatchObject({ code: 'slow-path', severity: 2, range: { start: chain.positionOf('p1 <=') } });
    expect(warning.relatedInformation.map(({ location }) => chain.textAt(location.range)).slice(1)).toEqual([
      '+',
      'sum',
      '^',
      'mixed',
      '-',
      'p1',
    ]);

    const hover = await chain.hover('^');
    expect(hover).toContain('Arrival **2 levels** · required 1 level · slack **−1 level**');
    expect(hover).toMatch(/can move up to \d registers backward/);
    expect(hover).toContain(`[chain.v:3](${chain.uri}#L3,24)`);
    expect(await chain.hover('always')).toBeUndefined();

    const [figures, ...rest] = await lensTitlesOf(chain);
    expect(figures).toMatch(/^3 levels, misses 2 levels → [12] levels? retimed, \+\d+ register bits$/);
    expect(rest).toEqual(['Preview', expect.stringMatching(/^Move p\d.* backward across/)]);
    expect((await chain.hints()).map(({ position, label }) => [position.line, label])).toEqual([
      [2, '1 level'],
      [3, '2 levels'],
      [6, '3 levels'],
    ]);
    const highlights = await chain.request('textDocument/documentHighlight', { position: chain.positionOf('^') });
    expect(highlights.map(({ range }) => chain.textAt(range))).toEqual(expect.arrayContaining(['+', '^', '-']));
  });

  it('follows the settings at once, and does not nag', async () => {
    const { client, open } = await editorOn();
    const chain = open('chain.v', CHAIN);
    expect(await codesOf(chain)).toEqual(['retimable']);

    client.configure({ target: 'unit', period: 3 });
    expect(await codesOf(chain)).toEqual([]);
    expect(await lensTitlesOf(chain)).toEqual(['3 levels, meets 3 levels']);
    expect(await chain.hints()).toEqual([]);
    expect(await chain.actions('^', { triggerKind: 2 })).toEqual([]);

    client.configure({ target: 'unit', period: 2, silence: ['slow-path'], codeLens: false, inlayHints: 'off' });
    expect([await codesOf(chain), await chain.lenses(), await chain.hints()]).toEqual([[], [], []]);

    client.configure({ target: 'unit', period: 'soon' });
    expect(await codesOf(chain)).toEqual(['retimable']);
    expect(client.all('window/showMessage')).toMatchObject([{ message: expect.stringContaining('hdlRetime.period') }]);

    client.configure({ target: 'ice41' });
    expect((await chain.overview()).problem).toContain('ice41');
  });

  it('names the limit where retiming cannot help, with what would', async () => {
    const { client, open } = await editorOn();
    const spin = open('spin.v', LOOP);
    expect(await codesOf(spin)).toEqual([]);
    expect(await lensTitlesOf(spin)).toEqual(["3 levels · limited by a feedback loop ('total')"]);
    expect(await spin.hover('spin')).toContain('The feedback loop through `total`');

    const [{ summary }] = (await spin.overview()).modules;
    const row = titled((await client.request('hdlRetime/forecast', summary.module)).rows, 'C-slow by 3');
    expect(row).toMatchObject({ period: '1 level', streams: 3 });
    expect(await client.request('hdlRetime/propose', row.ticket)).toMatchObject({ after: { period: 1 } });
  });

  it('marks loops and conflicting drivers as errors', async () => {
    const text = `module ring (input a, output y, z);
      wire b; assign b = y & a; assign y = ~b;
      assign z = a; assign z = ~a;
    endmodule`;
    const diagnostics = await (await editorOn()).open('ring.v', text).diagnostics();
    expect(diagnostics.map(({ code, severity }) => [code, severity])).toEqual([
      ['combinational-loop', 1],
      ['conflicting-drivers', 1],
    ]);
  });

  it('keeps the last figures of a broken module, as stale, and offers no edit for it', async () => {
    const both = (await editorOn()).open('both.v', CHAIN + LOOP);
    await both.overview();
    both.replace('sum ^ c;', 'sum ^ c ^;');
    expect(await codesOf(both)).toEqual(['syntax']);
    expect(await lensTitlesOf(both)).toEqual(['3 levels · stale', expect.stringMatching(/^3 levels · limited/)]);
    expect(await both.hover('- d')).toMatch(/^Stale/);
    expect(await both.actions('- d')).toEqual([]);
    both.replace('^;', '^ a;');
    expect((await lensTitlesOf(both))[0]).toMatch(/^4 levels →/);
  });

  it('shows HTML and Markdown in names as text', async () => {
    const name = '\\<b>[x](command:y)`*|_ ';
    const file = (await editorOn()).open('<i>[a](b).v', CHAIN.replaceAll('sum', name));
    const hover = await file.hover('+ b');
    const outsideCode = hover.replace(/(`+).+?\1(?!`)/g, '').replace(/\\./g, '');
    expect(hover).toContain('<b>[x](command:y)');
    expect(outsideCode.replace(/\[[^[\]]*\]\(file:[^()\s]*\)/g, '')).not.toMatch(/[<>[\]`]/);
  });

  it('explains every diagnostic code and every setting', () => {
    const headings = [...docs('diagnostics.md').matchAll(/^## (.*)/gm)].map(([, code]) => code);
    expect(headings.sort()).toEqual(Object.keys(severityOf).sort());
    const { properties } = manifest.contributes.configuration;
    for (const key of Object.keys(properties)) expect(docs('settings.md')).toContain(`| \`${key}\` |`);
    const defaults = Object.entries(properties).map(([key, each]) => [key.split('.')[1], each.default ?? undefined]);
    expect(readSettings(Object.fromEntries(defaults)).complaints).toEqual([]);
  });
});
