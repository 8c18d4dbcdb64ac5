import { registerOf, registersOf, writePortsOf } from '../../../circuit/circuit';
import type { EditRequest, Outcome } from '../../../protocol/edits';
import { ModuleText } from '../../../rewrite/text/moduleText';
import { entryOf } from '../../../support/collections';
import { applyEdits, textOf } from '../../../support/source';
import { counted, listed, quoted } from '../../../support/wording';
import type { Unit } from '../../../syntax/ast';
import { inEveryBranch } from '../../../transform/writing/branches';
import { clockedBlocksIn } from '../../../transform/writing/clockedBlocks';
import { soleClockOf, type Clock } from '../../../transform/stages/controls';
import { writeSlowed } from '../../../transform/stages/cslow';
import { Editor, inOrder, type Edit } from '../../../transform/writing/editor';
import { separateUnreset } from '../../../transform/stages/slicing';
import { Variables } from '../../../transform/writing/variables';
import { Refused } from '../../../transform/writing/refusals';
import { frequencyText } from '../../figures';
import { instantiationsIn, isTestBench } from '../../reading/hierarchy';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { draftOf, emptyDraft, followedBy, gainText, periodOf, type Draft } from '../draft';
import { finishChanging } from '../finishing';
import { variableOf } from './droppingReset';
import {
  byRule,
  changesOf,
  keepsOutputs,
  namesFor,
  orRefusal,
  proved,
  requireReadable,
  rereadIn,
  spread,
} from './spreading';

export const MAX_FACTOR = 32;

/** Throws `Refused` where a module cannot be C-slowed. */
export function clockToSlow(module: ModuleAnalysis): Clock {
  requireReadable(module);
  const clock = soleClockOf(module.circuit);
  if (!clock) throw new Refused('It has no registers, so it keeps no streams apart. Pipeline it instead.');
  return clock;
}

/** The module and all below it that hold state, in every generate branch. Parents come first. */
function statefulUnitsOf({ unit, design }: ModuleAnalysis): Unit[] {
  const { hierarchy } = design;
  const all = new Set([unit]);
  for (const each of all) for (const child of hierarchy.childrenOf(each)) all.add(child);
  const known = new Map<Unit, boolean>();
  const isStateful = (each: Unit): boolean =>
    entryOf(known, each, () => {
      known.set(each, false);
      return clockedBlocksIn(new ModuleText(each)).length > 0 || hierarchy.childrenOf(each).some(isStateful);
    });
  return [...all].filter(isStateful);
}

/** Variables that `=` assigns in a module's clocked blocks, and that no instance of it makes a register of. */
function temporaryTest(top: ModuleAnalysis, unit: Unit): (name: string) => boolean {
  const uses = [top, ...top.descendants()].filter((module) => module.unit === unit);
  const own = (uses.length > 0 ? uses : [top.design.module(unit)]).map(
    (module) => module.elaboration().bindings.signals,
  );
  const signals = own.flat().filter(({ drivers }) => drivers.some(({ node }) => node.op === 'register'));
  return (name) => {
    const named = signals.filter((signal) => signal.name.split('.').at(-1) === name);
    return named.length > 0 && named.every(({ drivers }) => drivers.every(({ node }) => node.id < 0));
  };
}

function overflowTest({ circuit }: ModuleAnalysis, unit: Unit): (name: string) => boolean {
  const overflowing = circuit.nodes.filter(
    (node) =>
      node.site.instance.module === unit.name.name &&
      writePortsOf(node).some(
        ({ address }) => Number(address.value ?? 2 ** address.width - 1) >= (node.memory?.words ?? 0),
      ),
  );
  return (name) => overflowing.some((node) => variableOf(node) === name);
}

/** Those of `units` that a design outside `top` relies on, with all that they use. */
function sharedAmong(units: Unit[], top: ModuleAnalysis): Set<Unit> {
  const { hierarchy } = top.design;
  const isOutside = (parent: Unit): boolean => !units.includes(parent) && !isTestBench(parent);
  const shared = new Set(units.filter((unit) => unit !== top.unit && hierarchy.parentsOf(unit).some(isOutside)));
  for (const unit of shared)
    for (const child of hierarchy.childrenOf(unit)) if (units.includes(child) && child !== top.unit) shared.add(child);
  return shared;
}

/** A module's edits as a copy of it under another name, after the original. */
function asCopy(unit: Unit, name: string, edits: Edit[]): Edit {
  const { span } = unit;
  const text = new ModuleText(unit);
  const [colon, label] = text.tokens.slice(-2);
  const titles = [unit.name.span, ...(colon.image === ':' ? [label] : [])].map(({ start, end }) => ({
    start,
    end,
    text: name,
    rank: 0,
  }));
  const within = inOrder([...edits, ...titles]).map((edit) => ({
    ...edit,
    start: edit.start - span.start,
    end: edit.end - span.start,
  }));
  const end = /^\s*\/\//.test(text.restOfLine(span.end)) ? span.file.lineEnd(span.end) : span.end;
  return { start: end, end, text: text.lineEnding.repeat(2) + applyEdits(textOf(span), within), rank: 0 };
}

function withUnresetApart(top: ModuleAnalysis): Draft {
  const edits = statefulUnitsOf(top).map((unit): [Unit, Edit[]] => {
    const text = new ModuleText(unit);
    const editor = new Editor(text);
    separateUnreset(new Variables(text), editor, temporaryTest(top, unit));
    return [unit, editor.edits];
  });
  const changes = changesOf(edits);
  return changes.length === 0 ? emptyDraft(top) : proved(draftOf(top, changes, { edited: [top.unit] }), keepsOutputs);
}

/** Every register of the module and below it made `factor` deep, and proved so. Throws `Refused`. */
export function draftSlowed(original: ModuleAnalysis, factor: number): Draft {
  clockToSlow(original);
  const prepared = withUnresetApart(original);
  const top = prepared.after;
  const { design } = top;
  const units = statefulUnitsOf(top);
  const copyNames = new Map(
    [...sharedAmong(units, top)].map((unit) => {
      let name = `${unit.name.name}_c${factor}`;
      while (design.sources.findUnit(name, unit.span.file)) name += '_copy';
      return [unit, name];
    }),
  );
  const edits = units.map((unit): [Unit, Edit[]] => {
    const slowing = {
      factor,
      names: namesFor(unit),
      isTemporary: temporaryTest(top, unit),
      mayOverflow: overflowTest(top, unit),
    };
    const own = inEveryBranch(new ModuleText(unit), rereadIn(design), (version) => {
      const text = new ModuleText(version);
      const editor = new Editor(text);
      for (const { module } of instantiationsIn(version)) {
        const copy = [...copyNames].find(([{ name }]) => name.name === module.name);
        if (copy) editor.replace(module.span, copy[1]);
      }
      return [...writeSlowed(text, slowing), ...editor.edits];
    });
    const name = copyNames.get(unit);
    return [unit, name === undefined ? own : [asCopy(unit, name, own)]];
  });
  const notes = [...copyNames].map(
    ([{ name }, copy]) => `'${name.name}' is also used elsewhere, so '${copy}' is a slowed copy of it.`,
  );
  const inUse = new Set(top.descendants().map(({ unit }) => unit));
  const changed = units.filter((unit) => !copyNames.has(unit));
  const draft = draftOf(top, changesOf(edits), {
    edited: changed.filter((unit) => unit === top.unit || inUse.has(unit)),
    notes,
  });
  const interleaved = byRule(() => ({ kind: 'interleaved', streams: factor }));
  proved(draft, interleaved);
  // Those that only other parameter values bring in are proved on their own.
  for (const unit of changed.filter((each) => !draft.edited.includes(each)))
    proved(draftOf(design.module(unit), draft.changes, { edited: [unit] }), interleaved);
  return followedBy(prepared, draft);
}

/** What a C-slowed module does, in terms of the old one. */
export function interleavingOf({ circuit, name }: ModuleAnalysis, factor: number): string {
  const registers = registersOf(circuit);
  const hasGuard = (async: boolean): boolean =>
    registers.some((node) => registerOf(node).guards.some((guard) => guard.async === async));
  const memories = circuit.nodes.filter((node) => writePortsOf(node).length > 0).map((node) => quoted(node.name ?? ''));
  const own = [
    ...(hasGuard(false) ? ['enables and synchronous resets'] : []),
    ...(memories.length > 0 ? [`copy of ${listed([...new Set(memories)])}`] : []),
  ];
  return [
    `'${name}' runs ${factor} independent streams in turn: in the cycles k, k + ${factor}, k + ${2 * factor}, … its ports behave as the old module did for stream k.`,
    ...(own.length > 0 ? [`Each stream has its own ${own.join(', and its own ')}.`] : []),
    ...(hasGuard(true) ? ['An asynchronous reset clears all streams at once.'] : []),
  ].join(' ');
}

/** `200 MHz in all and 50 MHz for each stream, against 70 MHz.` */
export function throughputNote(draft: Draft, factor: number): string {
  const [beforePs, afterPs] = [draft.before.timing().periodPs, periodOf(draft)];
  if (draft.before.design.target.textbook)
    return `Each stream takes a step in ${counted((factor * afterPs) / 1000, 'level')}, against ${beforePs / 1000}.`;
  return `Throughput is ${frequencyText(afterPs)} in all and ${frequencyText(factor * afterPs)} for each stream, against ${frequencyText(beforePs)} before.`;
}

export function cslow(module: ModuleAnalysis, { factor, split = true }: EditRequest & { kind: 'cslow' }): Outcome {
  return orRefusal(() => {
    if (!(Number.isInteger(factor) && factor >= 2 && factor <= MAX_FACTOR))
      throw new Refused(`The factor has to be from 2 to ${MAX_FACTOR}.`);
    const draft = spread(draftSlowed(module, factor), { split: split ? 'below' : undefined });
    const hint = module.loops().some(Boolean)
      ? []
      : ['It has no feedback loop, so pipelining would speed up a single stream as much.'];
    const notes = [throughputNote(draft, factor), ...hint, ...draft.notes];
    return finishChanging(
      { ...draft, notes },
      `C-slow by ${factor}: ${gainText(draft)}`,
      interleavingOf(module, factor),
    );
  });
}
