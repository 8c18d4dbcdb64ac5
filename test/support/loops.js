import fs from 'node:fs';
import path from 'node:path';
import { Design } from '../../server/src/analysis/design';
import { propose } from '../../server/src/analysis/editing/propose';
import { loadTarget } from '../../server/src/timing/targets';
import { sourcesOf } from './designs';

export const fileText = (name) => fs.readFileSync(path.join(process.cwd(), name), 'utf8');

/** The top module of one file's text. */
export function topOf(text, { file = 'top.v', target = 'ice40', ...options } = {}) {
  return new Design(sourcesOf({ [file]: text }, { target, ...options }), loadTarget(target)).top();
}

/** The proposal, with the file's new text. Throws if the edit is refused. */
export function edited(top, request) {
  const outcome = propose(top, request);
  if (outcome.kind === 'refusal') throw new Error(`Refused: ${outcome.reason}`);
  return { ...outcome, text: outcome.changes[0].newText };
}

/** A request to precompute the expression that is written as `code`. */
export function precomputing(top, code) {
  const node = top.circuit.nodes.findLast(
    ({ op, site: { span } }) => op !== 'wire' && span.file.text.slice(span.start, span.end) === code,
  );
  if (!node) throw new Error(`No node is written as ${code}.`);
  return { kind: 'precompute', node: node.id };
}
