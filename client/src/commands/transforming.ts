import * as vscode from 'vscode';
import type { EditRequest } from '../../../server/src/protocol/edits';

/** Asks the user what the edit needs to know. Gives nothing if they leave. */
type Asker = () => EditRequest | Promise<EditRequest | undefined>;

async function askCount(title: string, prompt: string, least: number): Promise<number | undefined> {
  const text = await vscode.window.showInputBox({
    title,
    prompt,
    value: String(least),
    validateInput: (typed) =>
      /^\s*\d{1,4}\s*$/.test(typed) && Number(typed) >= least ? undefined : `Give a whole number, ${least} or more.`,
  });
  return text === undefined ? undefined : Number(text);
}

/** The edits of a whole module, by the names of their commands. */
export const MODULE_EDITS: Record<string, Asker> = {
  retimeModule: () => ({ kind: 'retime' }),
  minimizeRegisters: () => ({ kind: 'retime', minimize: 'registers' }),
  precompute: () => ({ kind: 'precompute' }),
  flatten: () => ({ kind: 'flatten' }),
  systolic: () => ({ kind: 'systolic' }),
  async pipeline() {
    const stages = await askCount('Pipeline', 'How many more stages? Every output comes that many cycles later.', 1);
    return stages === undefined ? undefined : { kind: 'pipeline', stages };
  },
  async cslow() {
    const factor = await askCount('C-slow', 'How many independent streams are to take turns?', 2);
    return factor === undefined ? undefined : { kind: 'cslow', factor };
  },
  async unfold() {
    const factor = await askCount('Unfold', 'How many samples is the new module to take in each cycle?', 2);
    return factor === undefined ? undefined : { kind: 'unfold', factor };
  },
};
