import { guardConditionsOf, registerOf, registersOf, throughWires } from '../../../circuit/circuit';
import { integerOf } from '../../../elaborate/expressions/constants';
import type { Outcome } from '../../../protocol/edits';
import { constantTerm, minus, plus, spell } from '../../../rewrite/reading/polynomial';
import { ModuleText } from '../../../rewrite/text/moduleText';
import { largest } from '../../../support/collections';
import { contains, lineOf } from '../../../support/source';
import { listed, quoted } from '../../../support/wording';
import type { GenerateFor, Unit } from '../../../syntax/ast';
import { spanInTop } from '../../../rewrite/reading/blindSpots';
import { cellLoopsIn, readCellArray, type CellArray } from '../../../transform/stages/cellArrays';
import { controlsOf, type Control } from '../../../transform/stages/controls';
import { Editor, type Edit } from '../../../transform/writing/editor';
import { Slicer } from '../../../transform/stages/slicing';
import { reachingAll, skewsOf, writeSkew, type Skew } from '../../../transform/stages/systolic';
import { Variables } from '../../../transform/writing/variables';
import { Refused } from '../../../transform/writing/refusals';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { draftOf, emptyDraft, followedBy, gainText, isRefusal, needless, type Draft } from '../draft';
import { finish, finishChanging } from '../finishing';
import { clockToSlow, draftSlowed, interleavingOf, throughputNote } from './slowing';
import { byRule, changesOf, keepsOutputs, namesFor, orRefusal, proved, spread } from './spreading';

/** An array of cells, and how it can be made systolic. */
export interface SystolicPlan {
  /** Among the module's outermost generate loops. */
  position: number;
  array: CellArray;
  skews: Skew[];
  rippling: string[];
  broadcast: string[];
}

/** How many cells a loop makes at a module's parameters. */
export function cellCount(module: ModuleAnalysis, { condition, declarations, start }: GenerateFor): number {
  const { context } = module.elaboration();
  const from = declarations.at(0)?.declarators[0].value ?? start[0].value;
  if (condition?.kind !== 'binary') return 0;
  return integerOf(condition.right, context) - integerOf(from, context) + Number(condition.operator === '<=');
}

/** For the array with the most logic in it; undefined if it is systolic already. Throws `Refused`. */
export function planSystolic(module: ModuleAnalysis): SystolicPlan | undefined {
  const loops = cellLoopsIn(module.text());
  const loop = largest(
    loops,
    ({ span }) => module.circuit.nodes.filter((node) => contains(span, spanInTop(node))).length,
  );
  if (!loop)
    throw new Refused('It has no array of cells: a generate loop whose iterations pass signals to their neighbours.');
  clockToSlow(module);
  const variables = new Variables(module.text());
  const array = readCellArray(loop, module.elaboration(), variables);
  if (!array.links.some(({ readers }) => readers.some(({ distance }) => distance !== 0)))
    throw new Refused(`The cells of the loop on line ${lineOf(loop.span)} pass nothing to each other.`);
  const reaching = reachingAll(array, variables);
  if (reaching.rippling.length + reaching.broadcast.length === 0) return undefined;
  return { position: loops.indexOf(loop), array, skews: skewsOf(array, variables), ...reaching };
}

function asyncResetOf({ circuit }: ModuleAnalysis): Control | undefined {
  for (const register of registersOf(circuit)) {
    const index = registerOf(register).guards.findIndex(({ async }) => async);
    const port = index < 0 ? undefined : throughWires(guardConditionsOf(register)[index]);
    if (port?.op === 'input')
      return { port: port.name ?? '', activeHigh: registerOf(register).guards[index].activeHigh };
  }
  return undefined;
}

/** Removes those of `names` that nothing reads any more, and then those that only they read. */
function withoutUnread(draft: Draft, units: Unit[], names: string[]): Draft {
  const edits = units.flatMap((old): [Unit, Edit[]][] => {
    const unit = draft.after.design.counterpartOf(old);
    if (!unit) return [];
    const text = new ModuleText(unit);
    const [variables, editor] = [new Variables(text), new Editor(text)];
    const declared = text
      .all('declaration')
      .flatMap((item) =>
        item.declarators.flatMap(({ name }) => (names.includes(name) && variables.lookUp(name, item)) || []),
      );
    new Slicer(variables, editor).removeUnread(declared);
    return [[unit, editor.edits]];
  });
  const changes = changesOf(edits);
  return changes.length === 0 ? draft : withoutUnread(followedBy(draft, draftOf(draft.after, changes)), units, names);
}

function draftSkewed(module: ModuleAnalysis, position: number, skew: Skew): Draft {
  const variables = new Variables(module.text());
  const array = readCellArray(cellLoopsIn(module.text())[position], module.elaboration(), variables);
  const { reset } = controlsOf(module.circuit);
  const common = { skew, clock: clockToSlow(module), asyncReset: asyncResetOf(module) };
  const compare =
    skew.lateBy === undefined
      ? keepsOutputs
      : byRule((before) => ({
          kind: 'late',
          cycles: cellCount(before, cellLoopsIn(before.text())[position]) + (skew.lateBy ?? 0),
          reset: common.asyncReset && { ...common.asyncReset, async: true },
          refill: { quiet: [] },
        }));
  const attempt = (idleHigh: string[]): Draft => {
    const { edits, bypassed } = writeSkew(array, variables, { ...common, idleHigh, names: namesFor(module.unit) });
    const lists = [...edits].map(([{ text }, list]): [Unit, Edit[]] => [text.unit, list]);
    const units = lists.map(([unit]) => unit);
    const { hierarchy } = module.design;
    const shared = units.find(
      (unit) =>
        unit !== module.unit &&
        hierarchy.parentsOf(unit).some((parent) => parent !== module.unit && parent.ports.length > 0),
    );
    if (shared) throw new Refused(`'${shared.name.name}' would have to change, but it is also used elsewhere.`);
    return proved(
      withoutUnread(draftOf(module, changesOf(lists), { edited: [module.unit] }), units, bypassed),
      compare,
    );
  };
  // Until the first inputs reach a cell, it has to stay as it powered up: under its reset, or free of it.
  const plain = orRefusal(() => attempt([]));
  if (!isRefusal(plain)) return plain;
  const flipped = reset && !reset.async ? orRefusal(() => attempt([reset.port])) : plain;
  if (isRefusal(flipped)) throw new Refused(plain.reason);
  return flipped;
}

function offer(module: ModuleAnalysis, { position, array, rippling, broadcast }: SystolicPlan, skew: Skew): Outcome {
  const { factor, lateBy, near } = skew;
  const slowed = factor > 1 ? draftSlowed(module, factor) : emptyDraft(module);
  const draft = spread(followedBy(slowed, draftSkewed(slowed.after, position, skew)), {});
  const passing = [...rippling, ...broadcast].map(quoted);
  const notes = [
    `${listed(passing, 6)} now ${passing.length === 1 ? 'takes' : 'take'} a cycle from each cell to the next, starting at the ${near}.`,
    ...(factor > 1 ? [throughputNote(draft, factor)] : []),
    ...draft.notes,
  ];
  const late = lateBy === undefined ? '' : spell(plus(minus(array.last, array.first), constantTerm(1 + lateBy)), true);
  const behaviour = [
    ...(factor > 1 ? [interleavingOf(module, factor)] : []),
    ...(late
      ? [`Every output comes ${late} cycles later${factor > 1 ? ' than that' : ''}, and is not valid before.`]
      : []),
  ].join(' ');
  const title = `Systolic form${factor > 1 ? `, slowed by ${factor}` : ''}: ${gainText(draft)}`;
  return behaviour ? finishChanging({ ...draft, notes }, title, behaviour) : finish({ ...draft, notes }, title);
}

export function systolic(module: ModuleAnalysis): Outcome {
  return orRefusal(() => {
    const plan = planSystolic(module);
    if (!plan) return needless('The array is systolic already: no signal passes more than one cell in a cycle.');
    const [first, second] = plan.skews;
    const outcome = orRefusal(() => offer(module, plan, first));
    const other = isRefusal(outcome) && second ? orRefusal(() => offer(module, plan, second)) : outcome;
    return isRefusal(other) ? outcome : other;
  });
}
