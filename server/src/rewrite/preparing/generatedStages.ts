//   assign s[0] = a * b;                             always @(posedge clk) s_head_q <= a * b;
//   for (i = 0; i < D; i = i + 1) begin         →    assign s[0] = s_head_q;
//       reg [7:0] q;                                 for (i = 0; i < D-1; i = i + 1) begin
//       always @(posedge clk) q <= s[i];                 …
//       assign s[i+1] = q;                           end
//   end                                              assign y = s[D-1];
//   assign y = s[D];
import { contains, textOf, type TextEdit } from '../../support/source';
import type { Assignment, Expression, GenerateFor, Item, Process } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import { constantTerm, minus, plus, type Polynomial } from '../reading/polynomial';
import { linesOf } from '../text/excerpts';
import { stripped } from '../text/names';
import type { Variable } from '../text/scopes';
import { spellingOf } from './accesses';
import { chainOf, type Chain } from './generateChains';
import { countOf, type Count } from './loopPieces';
import { demandAtLeast } from './rangeChecks';
import { isSlowerAtHead } from './rows';
import { isClocked, type Preparation, type Workbench } from './workbench';

const MAX_PEELED = 4;

/** A chain that each iteration only delays by a cycle. */
interface Lane extends Chain {
  /** In the loop's processes: what the register loads, and the register itself. */
  loads: Expression[];
  targets: Expression[];
  /** Where the iteration has a register of its own. */
  own?: Variable;
  /** The assignment that drives the first element, and the selects of the last. */
  entry: Assignment;
  taps: Expression[];
}

/** Takes stages off one end of a generate loop that is a delay line, and gives them names of their own. */
export const peelGeneratedStages: Preparation = (bench) => {
  const { text, module, focus, variables } = bench;
  for (const [ordinal, loop] of text.all('generateFor').entries()) {
    const processes = loop.body.items.filter((item) => item.kind === 'process');
    const isOwn = text.homeAt(loop.span.start) === text.unit && bench.isWorkable(loop) && processes.length > 0;
    const count =
      isOwn && processes.every(isClocked) ? countOf(loop, module.elaboration.context.scope, module) : undefined;
    if (count?.step !== 1) continue;
    const named = new Set(variables.mentionsIn(loop.body).map(({ variable }) => variable));
    const lanes = [...named].flatMap((variable) => laneOf(chainOf(variable, loop, count, bench), loop, bench) ?? []);
    const registers = lanes.flatMap((lane) => bench.registersOf(lane.own ?? lane.variable));
    if (!registers.some((node) => focus.isNear(node)) || !isNothingBut(lanes, loop, count)) continue;
    const keys = Array.from(
      { length: Math.min(MAX_PEELED, count.trips - 1) },
      (_, index) => `stage ${ordinal} ${index}`,
    );
    const chosen = keys.filter((key) => focus.isChosen(key));
    if (chosen.length > 0 && bench.claim(lanes.map(({ dimension }) => dimension.span)))
      peel(lanes, loop, processes, count, chosen, bench);
  }
};

function laneOf(chain: Chain | undefined, loop: GenerateFor, { text, variables }: Workbench): Lane | undefined {
  if (!chain) return undefined;
  const selectOf = (mention: Expression): Expression[] => {
    const select = text.parentOf(mention);
    return select?.kind === 'index' ? [select] : [];
  };
  const loads = chain.inside.filter((mention) => variables.isRead(mention)).flatMap(selectOf);
  const writes = chain.inside.flatMap((mention) => variables.writerOf(mention) ?? []);
  const [entry, ...otherEntries] = chain.feeding.flatMap((mention) => variables.writerOf(mention) ?? []);
  const handOver = writes.find((write) => text.parentOf(write)?.kind === 'continuous');
  const own = handOver && variables.of(handOver.value);
  const registered = own ? variables.writesOf(own) : writes;
  const isAlike = !handOver || (own && JSON.stringify(spellingOf(own)) === JSON.stringify(chain.element));
  const isPlain =
    [entry, ...writes].every((write) => write?.target.kind === 'index' && write.target.base.kind === 'name') &&
    loads.length === 1 &&
    registered.some(({ value }) => value === loads[0]) &&
    registered.every(({ value }) => value === loads[0] || variables.readIn(value).length === 0) &&
    (!own || (contains(loop.span, own.declarator.span) && own.mentions.length === registered.length + 1));
  if (!isAlike || !isPlain || otherEntries.length > 0 || chain.feeding.length > 1) return undefined;
  if (text.parentOf(entry)?.kind !== 'continuous' || (own && registered.some(({ target }) => target.kind !== 'name')))
    return undefined;
  const outside = chain.variable.mentions.filter(
    (each) => !chain.inside.includes(each) && !chain.feeding.includes(each),
  );
  return {
    ...chain,
    loads,
    targets: registered.map(({ target }) => target),
    own,
    entry,
    taps: outside.flatMap(selectOf),
  };
}

/** Whether all iterations are the same: the loop holds only its lanes, and its counter only picks their elements. */
function isNothingBut(lanes: Lane[], { body }: GenerateFor, { counter }: Count): boolean {
  const handOvers = lanes.filter(({ own }) => own).length;
  const counters = findAll(body, 'name').filter(({ name }) => name === counter);
  const declared = findAll(body, 'declaration').flatMap(({ declarators }) => declarators);
  return (
    body.items.every(({ kind }) => ['process', 'continuous', 'declaration'].includes(kind)) &&
    findAll(body, 'block').every(({ label }) => label === undefined) &&
    declared.length === handOvers &&
    counters.length === lanes.flatMap(({ inside }) => inside).length &&
    findAll(body, 'assignment').length === lanes.flatMap(({ targets }) => targets).length + handOvers
  );
}

function peel(
  lanes: Lane[],
  loop: GenerateFor,
  processes: Process[],
  count: Count,
  keys: string[],
  bench: Workbench,
): void {
  const { text, module, names } = bench;
  const { widths } = module;
  const less = (value: Polynomial): string => widths.spell(minus(value, constantTerm(keys.length)));
  const atHead = isSlowerAtHead(
    lanes.map(({ entry }) => entry.value),
    lanes.flatMap(({ taps }) => taps),
    bench,
  );
  const lastOf = ({ offset }: Lane): string => less(plus(count.end, offset));
  const stages = lanes.map(({ variable }) =>
    keys.map((_, index) => names.delayed(`${stripped(variable.name)}_${atHead ? 'head' : 'tail'}`, index + 1)),
  );
  const sources = lanes.map((lane) =>
    atHead ? textOf(lane.entry.value.span) : `${lane.variable.name}[${lastOf(lane)}]`,
  );
  const lines = keys.flatMap((_, index) => {
    const edits = lanes.flatMap(({ loads, targets }, place): TextEdit[] => [
      ...loads.map(({ span }) => ({ ...span, text: index === 0 ? sources[place] : stages[place][index - 1] })),
      ...targets.map(({ span }) => ({ ...span, text: stages[place][index] })),
    ]);
    return processes.flatMap(({ span }) => linesOf(span, text, edits));
  });
  const parent = text.parentOf(loop);
  const beside: Item = parent?.kind === 'generateRegion' ? parent : loop;
  bench.items.insert(beside, atHead ? 'before' : 'after', atHead ? [...lines, ''] : ['', ...lines]);

  const bound = widths.valueOf(count.condition.right);
  if (bound) bench.replace(count.condition.right.span, less(bound));
  lanes.forEach((lane, place) => {
    const { variable, element, own, entry, taps, dimension, offset } = lane;
    const last = stages[place][keys.length - 1];
    const start = own?.declarator.value && textOf(own.declarator.value.span);
    for (const name of stages[place]) bench.declare('register', name, element, variable, beside, start);
    bench.replace(dimension.span, `[${widths.spell(plus(count.first, offset))}:${lastOf(lane)}]`);
    if (atHead) bench.replace(entry.value.span, last);
    for (const { span } of taps) bench.replace(span, atHead ? `${variable.name}[${lastOf(lane)}]` : last);
  });
  const note = demandAtLeast(minus(count.end, count.first), keys.length, beside, bench);
  keys.forEach((key, index) =>
    bench.steps.push({ key, opens: stages.map((own) => own[atHead ? index : keys.length - 1 - index]), note }),
  );
}
