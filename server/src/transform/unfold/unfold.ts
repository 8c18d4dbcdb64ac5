import type { Library } from '../../elaborate/context';
import type { Elaboration } from '../../elaborate/elaborate';
import { editLines, unchanged } from '../../rewrite/text/lineEdits';
import { ModuleText } from '../../rewrite/text/moduleText';
import { groupBy } from '../../support/collections';
import { applyEdits, textOf, type TextEdit } from '../../support/source';
import type { Item, Statement, Unit } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import { mayCarryOver } from '../writing/clockedBlocks';
import { Variables } from '../writing/variables';
import { DeadCode } from '../writing/deadCode';
import { macroExpansions } from '../writing/expansions';
import { insertedAbove } from '../writing/layout';
import { Unwritable } from '../writing/refusals';
import { edgesOf } from './clockedProcess';
import type { LookAheadSummary } from './lookAheadText';
import { isNamedLikeReset, sharedPortsOf, sourcesBehind } from './sharedPorts';
import { writeUnfoldedModule } from './unfoldedModule';
import type { Plan } from './unfolding';

export interface UnfoldRequest {
  top: Elaboration;
  /** A module below the top, at the parameters of its first instance or else at its own. */
  elaborationOf: (unit: Unit) => Elaboration;
  factor: number;
  /** One-bit inputs that keep their width, besides the clock and the resets. */
  alsoShared: readonly string[];
}

export interface Unfolded {
  edit: TextEdit;
  settled: string[];
  lookAheads: LookAheadSummary[];
}

const libraryOf = ({ context }: Elaboration): Library => context.design.library;

function childrenOf(unit: Unit, library: Library): Unit[] {
  return findAll(unit, 'instantiation').flatMap(({ module, span }) => library.findUnit(module.name, span.file) ?? []);
}

/** A module and all below it, at any parameters. */
function familyOf(unit: Unit, library: Library): Unit[] {
  const below = new Set([unit]);
  for (const each of below) for (const child of childrenOf(each, library)) below.add(child);
  return [...below];
}

const mayHoldState = (unit: Unit, library: Library): boolean =>
  familyOf(unit, library).some((each) => findAll(each, 'process').some(edgesOf));

/** Declares before its process each register that is local to one, since the next sample has to name it. */
function liftedRegisters(text: ModuleText): TextEdit[] {
  const local = text
    .all('declaration')
    .filter((each) => each.role === 'signal' && text.isEditable(each.span) && text.processOf(each));
  if (local.length === 0) return [];
  const variables = new Variables(text);
  const names = groupBy(
    text.all('declaration').flatMap(({ declarators }) => declarators),
    ({ name }) => name,
  );
  return local.flatMap((declaration) => {
    const process = text.processOf(declaration);
    const own = declaration.declarators.flatMap(({ name }) => variables.lookUp(name, declaration) ?? []);
    const isAlone = own.every(({ name }) => names.get(name)?.length === 1);
    if (!process || !edgesOf(process) || !isAlone || !own.some((each) => mayCarryOver(each, variables))) return [];
    const lifted = insertedAbove(process, [textOf(declaration.span).replace(/^static\s+/, '')], text);
    return [lifted, ...editLines([{ ...unchanged(declaration.span), removed: true }], text)];
  });
}

/** The files with their macros spelled out and local registers lifted, as far as needed. The copies are made from these. */
export function madePlain(top: Unit, library: Library): { file: string; newText: string }[] {
  const units = familyOf(top, library).filter((unit) => unit === top || mayHoldState(unit, library));
  return [...groupBy(units, ({ span }) => span.file)].flatMap(([file, own]) => {
    const texts = own.map((unit) => new ModuleText(unit));
    const edits = texts.flatMap((text) => [...macroExpansions(text), ...liftedRegisters(text)]);
    return edits.length > 0 ? { file: file.path, newText: applyEdits(file.text, edits) } : [];
  });
}

/** A child's input keeps its width if it is the same for all samples in every instance. */
function sharedInputsOf(child: Elaboration, top: Elaboration, shared: ReadonlySet<string>): Set<string> {
  const { fixed, resets } = sharedPortsOf(child);
  const instances = top.instances.filter(({ unit }) => unit === child.unit);
  const isSteady = (name: string): boolean =>
    instances.every(({ scope }) => {
      const port = scope.own({ name, span: child.unit.span });
      if (port?.kind !== 'signal' || port.type.width > 1) return false;
      const sources = sourcesBehind([port.net]);
      return sources.length === 0
        ? resets.has(name)
        : sources.every((each) => each.op === 'input' && shared.has(each.name ?? ''));
    });
  const names = child.circuit.inputs.map(({ name = '' }) => name);
  return new Set(
    names.filter(
      (name) => fixed.has(name) || (instances.length > 0 ? isSteady(name) : resets.has(name) && isNamedLikeReset(name)),
    ),
  );
}

/** A plan for the top module, and one for each module below it that holds state. */
export function planUnfolding({ top, elaborationOf, factor, alsoShared }: UnfoldRequest): Plan[] {
  const library = libraryOf(top);
  const { fixed, resets } = sharedPortsOf(top);
  for (const name of alsoShared)
    if (!top.circuit.inputs.some((port) => port.name === name && port.width === 1))
      throw new Unwritable(`it has no one-bit input '${name}' to share among the samples`);
  const shared = new Set([...fixed, ...resets, ...alsoShared]);
  const isTaken = (name: string): boolean => library.findUnit(name, top.unit.span.file) !== undefined;
  const plans = new Map<Unit, Plan>();
  const units = new Set([top.unit]);
  for (const unit of units) {
    const elaboration = unit === top.unit ? top : elaborationOf(unit);
    const plain = `${unit.name.name}_x${factor}`;
    const name = unit !== top.unit && isTaken(plain) ? `${top.unit.name.name}_${plain}` : plain;
    if (isTaken(name)) throw new Unwritable(`there is a module '${name}' already`);
    const own = unit === top.unit ? shared : sharedInputsOf(elaboration, top, shared);
    plans.set(unit, { elaboration, text: new ModuleText(unit), factor, name, shared: own, children: plans });
    for (const child of childrenOf(unit, library)) if (mayHoldState(child, library)) units.add(child);
  }
  return [...plans.values()];
}

/** Adds the planned modules after the one in `text`. They still hold dead code; see `tidyUnfolded`. */
export function writeUnfolded(plans: Plan[], text: ModuleText, looksAhead: boolean): Unfolded {
  const modules = plans.map((plan) => writeUnfoldedModule(plan, looksAhead));
  const lines = modules.flatMap((module) => ['', ...module.lines]);
  if (modules.length > 1) {
    // Verilator takes a vector as one signal, and so sees a loop where one sample's part feeds the next one's.
    lines.splice(1, 0, '/* verilator lint_off UNOPTFLAT */');
    lines.push('/* verilator lint_on UNOPTFLAT */');
  }
  const { end } = text.unit.span;
  const start = /^\s*(\/\*.*?\*\/\s*)?(\/\/.*)?$/.test(text.restOfLine(end)) ? text.file.lineEnd(end) : end;
  return {
    edit: { start, end: start, text: ['', ...lines].join('\n').replace(/\r\n?|\n/g, text.lineEnding) },
    settled: [...new Set(modules.flatMap(({ settled }) => settled))],
    lookAheads: modules.flatMap(({ lookAhead }) => lookAhead ?? []),
  };
}

/** Takes out of a new module what no output needs, and what watches the original's cycles in simulation. */
export function tidyUnfolded(unit: Unit, plan: Plan, library: Library): TextEdit[] {
  const text = new ModuleText(unit);
  const isUnwanted = (code: Item | Statement): boolean => {
    const watches =
      (code.kind === 'callStatement' && code.call.kind === 'systemCall') ||
      (code.kind === 'empty' && textOf(code.span) !== ';');
    const isInProcess = text.ancestorsOf(code).some((each) => each.kind === 'process' && each.keyword !== 'initial');
    return code.kind === 'skipped' || (watches && isInProcess);
  };
  // What the author left unread, such as a wire that gathers unused bits, is there on purpose.
  const kept = new DeadCode(plan.text, { library: libraryOf(plan.elaboration) }).deadNames();
  return new DeadCode(text, { library, kept, isUnwanted }).edits();
}
