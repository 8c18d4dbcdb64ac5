import fs from 'node:fs';
import path from 'node:path';
import { Design } from '../../server/src/analysis/design';
import { propose } from '../../server/src/analysis/editing/propose';
import { loadTarget } from '../../server/src/timing/targets';
import { sourcesOf } from './designs';

const ROOT = path.join(import.meta.dirname, '..', '..');

const filesIn = (folder) =>
  Object.fromEntries(
    fs
      .readdirSync(path.join(ROOT, folder))
      .filter((name) => /\.s?v$/.test(name))
      .map((name) => [name, fs.readFileSync(path.join(ROOT, folder, name), 'utf8')]),
  );

/** Texts by file name. */
export const EXAMPLES = filesIn('examples');
export const CASES = filesIn('test/cases');

export function topOf(text, { target = 'ice40', name = 'top.sv', ...options } = {}) {
  return new Design(sourcesOf({ [name]: text }, options), loadTarget(target)).top();
}

/** The proposal, with its file's new `text`. A refusal is thrown. */
export function transformed(text, request, options) {
  const outcome = propose(topOf(text, options), request);
  if (outcome.kind === 'refusal') throw new Error(outcome.reason);
  return { ...outcome, text: outcome.changes[0].newText };
}

export const refusalOf = (text, request, options) => propose(topOf(text, options), request).reason;
