import type { ModuleText } from '../../rewrite/text/moduleText';
import { entryOf } from '../../support/collections';
import type { Unit } from '../../syntax/ast';
import { walk } from '../../syntax/walk';
import type { Edit } from './editor';

/** For each macro, whether it is defined. */
type Setting = Map<string, boolean>;

interface Branch {
  setting: Setting;
  start: number;
  end: number;
}

/** Reads the same module from another text of its file. */
export type Reread = (unit: Unit, fileText: string) => Unit | undefined;

/** Every branch of every `ifdef in a module, with the defines that choose it. */
function branchesOf({ tokens }: ModuleText): Branch[] {
  const branches: Branch[] = [];
  const open: { branch: Branch; rest: Setting }[] = [];
  tokens.forEach(({ image, start, end }, index) => {
    if (!/^`(ifn?def|elsif|else|endif)$/.test(image)) return;
    const closed = image.startsWith('`if') ? undefined : open.pop();
    if (closed) closed.branch.end = start;
    if (image === '`endif') return;
    const outer = closed?.rest ?? open.at(-1)?.branch.setting ?? new Map<string, boolean>();
    const macro = tokens[index + 1]?.image;
    const [setting, rest] = [image !== '`ifndef', image === '`ifndef'].map((isDefined) =>
      image === '`else' ? outer : new Map([...outer, [macro, isDefined]]),
    );
    const branch = { setting, start: end, end: Infinity };
    branches.push(branch);
    open.push({ branch, rest });
    // What is left out when there is no `else` is a branch too.
    if (image !== '`else') branches.push({ setting: rest, start: end, end });
  });
  return branches;
}

function activeBranches(unit: Unit, branches: Branch[], shift: number): Set<Branch> {
  const active = new Set<Branch>();
  walk(unit, ({ span }) => {
    const start = span.start - shift;
    for (const branch of branches) if (branch.start <= start && start < branch.end) active.add(branch);
  });
  return active;
}

function guarded(edit: Edit, setting: Setting, lineEnding: string): Edit {
  if (!edit.isLines || setting.size === 0) return edit;
  const opening = [...setting].map(([macro, isDefined]) => `${lineEnding}\`${isDefined ? 'ifdef' : 'ifndef'} ${macro}`);
  const isInline = !/^[\r\n]/.test(edit.text);
  const gap = isInline ? lineEnding : '';
  return { ...edit, text: opening.join('') + gap + edit.text + `${lineEnding}\`endif`.repeat(setting.size) + gap };
}

/** One edit for each line, so that a line which some branches lack can be told from its neighbours. */
function byLine(edit: Edit): Edit[] {
  const lines = edit.isLines ? edit.text.split(/(?<!\r)(?=[\r\n])/) : [];
  const indents = new Set(lines.map((line) => /^\s*/.exec(line)?.[0]));
  return indents.size === 1 ? lines.map((text) => ({ ...edit, text })) : [edit];
}

interface Conditional {
  edit: Edit;
  setting: Setting;
}

/** Lines that follow each other under the same defines share one `ifdef. */
function joinedByCondition(all: Conditional[]): Conditional[] {
  const placeOf = ({ edit, setting }: Conditional): string => JSON.stringify([edit.start, edit.rank, ...setting]);
  const joined: Conditional[] = [];
  for (const each of all) {
    const last = joined.at(-1);
    if (last?.edit.isLines && each.edit.isLines && placeOf(last) === placeOf(each))
      last.edit = { ...last.edit, text: last.edit.text + each.edit.text };
    else joined.push({ ...each });
  }
  return joined;
}

/**
 * Runs `write` on the module as it is read now, and as each of its `ifdef branches has it. A new line that only some
 * of them need is put under an `ifdef of its own.
 */
export function inEveryBranch(text: ModuleText, reread: Reread, write: (unit: Unit) => Edit[]): Edit[] {
  const { unit, file, lineEnding } = text;
  const branches = branchesOf(text);
  const present = write(unit);
  if (branches.length === 0) return present;

  // Nested blocks may each gain an `end` at one place.
  const keyOf = ({ start, end, text: inserted, isLines, rank }: Edit): string =>
    `${start} ${end} ${isLines ? '' : rank} ${inserted.trim()}`;
  const own = new Map(present.flatMap(byLine).map((edit) => [keyOf(edit), edit]));
  const merged = new Map([...own].map(([key, edit]) => [key, { edit, setting: new Map() as Setting }]));
  const around = ({ start }: Edit): Branch[] => branches.filter((each) => each.start <= start && start < each.end);
  const settings = new Map(branches.map(({ setting }) => [JSON.stringify([...setting]), setting]));

  for (const setting of [...settings.values()].sort((a, b) => a.size - b.size)) {
    // A macro stands for its own name, which can be read wherever a name or a value can.
    const prefix = [...setting]
      .map(([macro, on]) => `\`undef ${macro}\n${on ? `\`define ${macro} ${macro}\n` : ''}`)
      .join('');
    const other = reread(unit, file.text.slice(0, unit.span.start) + prefix + file.text.slice(unit.span.start));
    if (!other || other.broken) continue;
    const shifted = (edit: Edit): Edit => {
      const rank = Math.abs(edit.rank) < 8 ? edit.rank : edit.rank - 2 * Math.sign(edit.rank) * prefix.length;
      return { ...edit, start: edit.start - prefix.length, end: edit.end - prefix.length, rank };
    };
    const theirs = new Map(
      write(other)
        .map(shifted)
        .flatMap(byLine)
        .map((edit) => [keyOf(edit), edit]),
    );
    const active = activeBranches(other, branches, prefix.length);
    for (const [key, edit] of theirs) {
      // The branches that a line stands in already say some of when it is needed.
      const implied = around(edit).flatMap((branch) => [...branch.setting.keys()]);
      const needed = new Map([...setting].filter(([macro]) => !implied.includes(macro)));
      const entry = entryOf(merged, key, () => ({ edit, setting: needed }));
      if (!own.has(key) && needed.size < entry.setting.size) entry.setting = needed;
    }
    const [[macro, isDefined]] = [...setting].slice(-1);
    for (const [key, entry] of merged) {
      const isMissing = own.has(key) && !theirs.has(key) && around(entry.edit).every((branch) => active.has(branch));
      const isExplained = [...entry.setting].some(([name, value]) => setting.get(name) === !value);
      if (isMissing && !isExplained) entry.setting.set(macro, !isDefined);
    }
  }
  return joinedByCondition([...merged.values()]).map(({ edit, setting }) => guarded(edit, setting, lineEnding));
}
