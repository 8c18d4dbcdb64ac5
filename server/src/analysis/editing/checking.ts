import type { Elaboration } from '../../elaborate/elaborate';
import { neighboursOf, parametersOf } from '../../elaborate/parameters';
import { groupBy, sumOf } from '../../support/collections';
import { severityOf, type Diagnostic } from '../../support/diagnostics';
import { lineOf, textOf } from '../../support/source';
import type { Unit } from '../../syntax/ast';
import { findDifference } from '../../verify/equivalence';
import type { Design } from '../design';
import { changeText } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { describeParameters, keyOf, NO_PARAMETERS, type Parameters } from '../parameters';
import { WITH_YOSYS_SIZING, withYosysSizing } from '../portSizing';
import type { Draft } from './draft';

/** Bits of circuit that may be spent on changing one parameter at a time: more where all cannot change together. */
const VARIATION_BITS = { besideTogether: 4000, alone: 400_000 };
const TURNS = [0, 1, 2];
const MAX_TOGGLED_MACROS = 8;

/** Undefined when `after` is proved to stand in the right relation to `before`; otherwise where the proof stopped. */
export type Comparison = (before: ModuleAnalysis, after: ModuleAnalysis) => string | undefined;

const behavesAlike: Comparison = (before, after) => findDifference(before.circuit, after.circuit);

/** Why an edit must not be offered; undefined once it has been proved right. */
export function findFault(draft: Draft, compare: Comparison = behavesAlike): string | undefined {
  const { before, after, edited } = draft;
  for (const unit of edited) {
    const own = [before, ...before.descendants()].filter((module) => module.unit === unit);
    const used = before.design.hierarchy.usesOf(unit).map(({ parameters }) => before.design.module(unit, parameters));
    const required = new Set(own.length + used.length > 0 ? [...own, ...used] : [before.design.module(unit)]);
    for (const module of required) {
      const fault = faultAt(module, after.design, compare, true);
      if (fault) return module === before ? fault : `${fault}${atParameters(module)}`;
    }
    const [base] = required;
    for (const module of variationsOf(base).filter((each) => !required.has(each))) {
      const fault = faultAt(module, after.design, compare, false);
      if (fault) return `${fault}${atParameters(module)}`;
    }
    for (const [condition, defines] of otherDefinesFor(unit, before.design)) {
      const module = base.in(before.design.withOptions({ defines }));
      const fault = module && faultAt(module, after.design.withOptions({ defines }), compare, false);
      if (fault) return `${fault}, ${condition}`;
    }
  }
  return undefined;
}

function atParameters({ parameters, name }: ModuleAnalysis): string {
  const values = Object.entries(describeParameters(parameters)).map((entry) => entry.join(' = '));
  return values.length > 0 ? `, in '${name}' at ${values.join(', ')}` : `, in '${name}'`;
}

/** Where the old text does not work either, only a version that is `required` is a fault. */
function faultAt(old: ModuleAnalysis, design: Design, compare: Comparison, required: boolean): string | undefined {
  const [oldFault] = old.faults();
  if (oldFault) return required ? `line ${lineOf(oldFault.span)} cannot be read: ${sentence(oldFault)}` : undefined;
  const edited = old.in(design);
  if (!edited) return 'the module is gone from the new text';
  const known = groupBy(diagnosticsOf(old), ({ code }) => code);
  const brought = [...groupBy(diagnosticsOf(edited), ({ code }) => code)].filter(
    ([code, found]) => found.length > (known.get(code)?.length ?? 0),
  );
  const fresh = brought.at(0);
  if (!fresh) return compare(old, edited) ?? faultWithYosysSizing(old, edited, compare);
  // An edit that needs a parameter in some range stops elaboration outside it, by naming a module that does not exist.
  if (!required && brought.some(([code]) => code === 'black-box')) return undefined;
  return `the new text brings a ${severityOf[fresh[0]] === 'error' ? 'fault' : 'warning'}: ${sentence(fresh[1][0])}`;
}

function faultWithYosysSizing(old: ModuleAnalysis, edited: ModuleAnalysis, compare: Comparison): string | undefined {
  const versions = withYosysSizing(old, edited);
  const fault = versions && compare(...versions);
  return fault && `${fault}, ${WITH_YOSYS_SIZING}`;
}

const sentence = ({ message }: Diagnostic): string => message.replace(/\.$/, '');

const diagnosticsOf = (module: ModuleAnalysis): Diagnostic[] => [
  ...module.unit.tree.diagnostics,
  ...module.elaboration().diagnostics,
];

/** `[W-1:0]` at W = 0 is legal, and two bits wide, but nobody means it. */
function hasNegativeBound({ bindings }: Elaboration): boolean {
  return bindings.signals.some(({ type }) => {
    for (let { shape } = type; shape.kind === 'array'; shape = shape.element.shape)
      if (Math.min(shape.left, shape.right) < 0) return true;
    return false;
  });
}

/** The module at its defaults, with all of its parameters a little off at once, and with each in turn. */
function variationsOf(base: ModuleAnalysis): ModuleAnalysis[] {
  const neighbours = [...parametersOf(base.elaboration())]
    .map(([name, value]) => neighboursOf(value).map((other) => [name, other] as const))
    .filter((values) => values.length > 0);
  const usable = (sets: Parameters[]): ModuleAnalysis[] =>
    sets
      .filter((parameters) => keyOf(parameters) !== keyOf(base.parameters))
      .map((parameters) => base.design.module(base.unit, parameters))
      .filter((module) => module.faults().length === 0)
      .filter((module) => hasNegativeBound(base.elaboration()) || !hasNegativeBound(module.elaboration()));
  // Neighbours in the list go different ways, so that two which are equal now do not stay so.
  const together = usable(
    TURNS.map(
      (turn) =>
        new Map([...base.parameters, ...neighbours.map((values, place) => values[(turn + place) % values.length])]),
    ),
  );
  // Every parameter gets its first turn before any gets its second.
  const singles = TURNS.flatMap((turn) => neighbours.flatMap((values) => values.slice(turn, turn + 1)));
  const budget = together.length < TURNS.length ? VARIATION_BITS.alone : VARIATION_BITS.besideTogether;
  const affordable = Math.max(
    TURNS.length - together.length,
    Math.floor(budget / sumOf(base.circuit.nodes, ({ width }) => width)),
  );
  const alone = singles.slice(0, affordable).map((entry) => new Map([...base.parameters, entry]));
  return [...new Set([...together, ...usable([NO_PARAMETERS, ...alone])])];
}

/** The defines with each macro that the module tests turned the other way. */
function otherDefinesFor(unit: Unit, { sources }: Design): [condition: string, defines: Record<string, string>][] {
  const tested = Array.from(textOf(unit.span).matchAll(/`(?:ifn?def|elsif)\s+(\w+)/g), ([, name]) => name);
  const { defines } = sources.options;
  return [...new Set(tested)]
    .filter((name) => name !== 'SYNTHESIS')
    .slice(0, MAX_TOGGLED_MACROS)
    .map((name) =>
      Object.hasOwn(defines, name)
        ? [`without ${name}`, Object.fromEntries(Object.entries(defines).filter(([other]) => other !== name))]
        : [`with ${name} defined`, { ...defines, [name]: '1' }],
    );
}

/** The first clock of a module that an edit makes slower than both what it was and what it has to be. */
export function slowedClock(before: ModuleAnalysis, after: ModuleAnalysis): string | undefined {
  const { target } = before.design;
  for (const clock of after.timing().clocks) {
    const old = before.timing().clocks.find(({ domain }) => domain.name === clock.domain.name);
    const allowedPs = old && Math.max(old.periodPs * (1 + target.noise / 2), before.requiredPs(old) ?? 0);
    if (old && allowedPs !== undefined && clock.periodPs > allowedPs)
      return `it would slow '${before.name}' (${changeText(old.periodPs, clock.periodPs, target)})`;
  }
  return undefined;
}

/** Why the modules that use the edited ones would pay for the edit; undefined if none does. */
export function findSlowedParent({ before, after, edited }: Draft): string | undefined {
  const { design } = before;
  const parents = edited
    .flatMap((unit) => design.hierarchy.usesOf(unit))
    .filter(({ isInTestBench }) => !isInTestBench)
    .map(({ parent, parentParameters }) => design.module(parent, parentParameters));
  const judged = new Set([before, ...before.descendants()].map(({ unit }) => unit));
  for (const parent of new Set(parents.filter(({ unit }) => !judged.has(unit)))) {
    const changed = parent.in(after.design);
    const fault = changed && slowedClock(parent, changed);
    if (fault) return fault;
  }
  return undefined;
}
