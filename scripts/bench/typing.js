// What an editor sees of the server, over real LSP.
import fs from 'node:fs';
import path from 'node:path';
import { LanguageClient } from '../../test/support/languageClient.js';
import { median, megabytesOf, quantile } from './running.js';

const WARM_UP_EDITS = 5;
const HOVERS_PER_EDIT = 4;

async function msOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Each edit changes one operator of the top module, and leaves a text that the server has not seen. */
function editsOf(text, top) {
  const start = text.search(new RegExp(`module\\s+${top}\\b`));
  const found = /^([^/\n]*<?=[^/\n]*?[\w\])] ?)[+^](?= ?[\w({])/m.exec(text.slice(start));
  if (!found) return undefined;
  const at = start + found.index + found[1].length;
  return {
    before: found[1],
    textAt: (count) => `${text.slice(0, at)}${count % 2 ? '+' : '-'} /* ${count} */${text.slice(at + 1)}`,
  };
}

/** `file` holds the top module. Undefined where that has no operator to change. */
export async function typeInto(file, { top, files, includes }, edits) {
  const changes = editsOf(fs.readFileSync(file, 'utf8'), top);
  if (!changes) return undefined;
  const folders = [...new Set([...files.map((each) => path.dirname(each)), ...includes])];
  // No design meets this clock, so new diagnostics need the design timed.
  const client = await LanguageClient.start({ folders, settings: { period: 0.1 } });
  const document = client.open(file);
  await document.overview();
  const position = document.positionOf(changes.before.trimEnd().replace(/.$/, '‸$&'));
  const hover = () => msOf(() => document.request('textDocument/hover', { position }));
  const figures = { change: [], hover: [], megabytes: [] };
  for (let count = -WARM_UP_EDITS; count < edits; count++) {
    const hovers = [];
    const ms = await msOf(async () => {
      document.setText(changes.textAt(count + WARM_UP_EDITS));
      const published = client.until(() => document.published()?.some(({ code }) => code === 'slow-path'));
      hovers.push(await hover());
      await published;
    });
    // These meet the work on suggestions, which follows the diagnostics.
    while (hovers.length < HOVERS_PER_EDIT) hovers.push(await hover());
    client.received.length = 0;
    if (count < 0) continue;
    figures.change.push(ms);
    figures.hover.push(...hovers);
    figures.megabytes.push(megabytesOf(client.process.pid, 'VmRSS'));
  }
  const peak = megabytesOf(client.process.pid, 'VmHWM');
  await client.stop();
  const fifth = Math.ceil(edits / 5);
  return {
    change: { ms: median(figures.change), megabytes: peak },
    hover: { ms: quantile(figures.hover, 0.95) },
    early: median(figures.megabytes.slice(fifth, 2 * fifth)),
    late: median(figures.megabytes.slice(-fifth)),
  };
}

/** From the request for the quick fixes on the worst path to the checked edit, each time on a new text. */
export async function retimeHere(file, runs) {
  const client = await LanguageClient.start({ settings: { period: 0.1 } });
  const document = client.open(file);
  const { text } = document;
  const times = [];
  for (let run = 0; run < WARM_UP_EDITS + runs; run++) {
    document.setText(`${text}// ${run}\n`);
    const { range } = (await document.diagnostics()).find(({ code }) => code === 'slow-path');
    times.push(
      await msOf(async () => {
        const action = (await document.actions(range, { only: ['quickfix'], triggerKind: 1 })).find(({ title }) =>
          title.startsWith('Retime here'),
        );
        if (action && !action.edit && !action.disabled) await client.request('codeAction/resolve', action);
      }),
    );
  }
  await client.stop();
  return { ms: median(times.slice(WARM_UP_EDITS)) };
}
