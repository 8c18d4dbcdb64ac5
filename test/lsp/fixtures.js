import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { LanguageClient } from '../support/languageClient.js';
import { folderWith } from '../support/projects.js';

export { CHAIN, LOOP } from '../support/editorDesigns.js';

/** A folder with `files` in it, and a server on it. Both end with the test, which fails if the server logged an error. */
export async function editorOn(files = {}, { folders = ['.'], settings, ...options } = {}) {
  const root = folderWith(files);
  const at = (name) => path.join(root, name);
  const write = (name, text) => fs.writeFileSync(at(name), text);
  const client = await LanguageClient.start({
    folders: folders.map(at),
    settings: { target: 'unit', ...settings },
    ...options,
  });
  onTestFinished(async () => {
    expect([await client.stop(), client.failures()]).toEqual([0, []]);
  });
  return { client, at, write, open: (name, text) => client.open(at(name), text) };
}

export const codesOf = async (document) => (await document.diagnostics()).map(({ code }) => code);

export const lensTitlesOf = async (document) => (await document.lenses()).map(({ command }) => command.title);

/** Each module's period, by its name. */
export async function periodsOf(document) {
  const { modules } = await document.overview();
  return Object.fromEntries(modules.map(({ name, summary }) => [name, parseFloat(summary.clocks[0].period)]));
}

export const titled = (actions, start) => actions.find(({ title }) => title.startsWith(start));
