import { bitsOf } from '../../support/bits';
import { createNode } from '../../circuit/build';
import type { Guard, Node } from '../../circuit/circuit';
import { unsupported } from '../../support/diagnostics';
import { siteAt, type Context } from '../context';
import { valueBefore } from '../expressions/places';
import type { Signal } from '../scope';
import { build, type Choice, type Segment } from './variables';

export interface Edge {
  node: Node;
  rising: boolean;
}

export interface Clocking {
  clock: Edge;
  asyncControls: Edge[];
}

/** Past a few resets and enables, a chain of `else if` is a table. */
const MAX_GUARDS = 16;

/** `!rst_n`, `~rst_n` and `rst_n == 0` are all `rst_n`, active low. */
function polarityOf(condition: Node): { node: Node; activeHigh: boolean } {
  const narrow = (node: Node): Node => (node.op === 'zeroExtend' ? node.inputs[0] : node);
  const { op, inputs } = condition;
  const compared =
    op === 'equal' || op === 'notEqual' ? inputs.find((input) => input.value === 0n || input.value === 1n) : undefined;
  const operand =
    op === 'not' || op === 'none'
      ? inputs[0]
      : compared && inputs.map(narrow).find((input) => input.value === undefined);
  if (operand?.width !== 1) return { node: condition, activeHigh: true };
  const inverts = !compared || (compared.value === 0n) === (op === 'equal');
  const inner = polarityOf(operand);
  return { node: inner.node, activeHigh: inner.activeHigh !== inverts };
}

/** Whether two expressions read the same bits. Nets are not connected yet, so a net is as far as this looks. */
function isSame(a: Node, b: Node): boolean {
  if (a === b) return true;
  if (a.op !== b.op || a.offset !== b.offset || a.width !== b.width || a.inputs.length !== 1 || b.inputs.length !== 1)
    return false;
  return (a.op === 'wire' || a.op === 'slice') && isSame(a.inputs[0], b.inputs[0]);
}

/** A reset is a few flags combined; `if (sum > 999) y <= 999` is logic. */
function isFlagLogic(node: Node): boolean {
  if (node.width > 1) return false;
  return (
    node.name !== undefined ||
    node.op === 'slice' ||
    node.op === 'wire' ||
    node.inputs.every((input) => input.value !== undefined || isFlagLogic(input))
  );
}

function constantOf(choice: Choice, { low, width }: Segment): bigint | undefined {
  if (choice.kind !== 'value') return undefined;
  const { value } = choice.node.op === 'wire' ? choice.node.inputs[0] : choice.node;
  return value === undefined ? undefined : bitsOf(value, low - choice.base, width);
}

/** Rewrites `q <= rst ? 0 : d` and `if (rst || clear)` as an `if` that tests the asynchronous control alone. */
function withControlOnTop(choice: Choice, { low, width }: Segment, isControl: (condition: Node) => boolean): Choice {
  if (choice.kind === 'value') {
    let mux = choice.node;
    while (mux.inputs.length === 1 && (mux.op === 'wire' || (mux.op === 'slice' && mux.offset === 0)))
      [mux] = mux.inputs;
    if (mux.op !== 'mux' || mux.inputs.length !== 3 || low + width > choice.base + mux.width) return choice;
    const [condition, ...values] = mux.inputs;
    const arms = values.map((node): Choice => ({ ...choice, node }));
    const branch: Choice = { kind: 'branch', complete: true, conditions: [condition], arms, site: mux.site };
    return termsOf(condition).some(isControl) ? withControlOnTop(branch, { low, width, choice }, isControl) : choice;
  }
  if (choice.kind === 'hold' || choice.conditions.length !== 1) return choice;
  const terms = termsOf(choice.conditions[0]);
  if (terms.length === 1 || !terms.some(isControl)) return choice;
  const [taken, otherwise] = choice.arms;
  return [...terms.filter(isControl), ...terms.filter((term) => !isControl(term))].reduceRight(
    (rest: Choice, term): Choice => ({ ...choice, conditions: [term], arms: [taken, rest], built: undefined }),
    otherwise,
  );
}

function termsOf(condition: Node): Node[] {
  return condition.op === 'or' ? condition.inputs.flatMap(termsOf) : [condition];
}

/** Makes the register for some bits of a signal, taking its resets and enables off the top of their next-state logic. */
export function inferRegister(
  signal: Signal,
  segment: Segment,
  { clock, asyncControls }: Clocking,
  context: Context,
): Node {
  const site = siteAt(context, signal.span);
  const before = valueBefore(signal, site, context);
  const guards: Guard[] = [];
  const conditions: Node[] = [];
  const writes: (Node | undefined)[] = [];
  const untested = new Set(asyncControls);
  const loads: { guard: Guard; value: Node }[] = [];
  let { choice } = segment;

  let { pin } = signal.net;
  const controlFor = (condition: Node): Edge | undefined =>
    [...untested].find((each) => isSame(polarityOf(each.node).node, polarityOf(condition).node));

  for (;;) {
    if (untested.size > 0) {
      const exposed = withControlOnTop(choice, segment, (condition) => controlFor(condition) !== undefined);
      if (exposed.kind !== choice.kind) pin ??= "its asynchronous reset is written with '?:'";
      choice = exposed;
    }
    if (choice.kind !== 'branch' || choice.conditions.length !== 1) break;
    const { arms } = choice;
    const { node, activeHigh } = polarityOf(choice.conditions[0]);
    const control = controlFor(node);
    const onEdge = control && Number((polarityOf(control.node).activeHigh === control.rising) !== activeHigh);
    const sets = (arm: Choice): boolean => constantOf(arm, segment) !== undefined && isFlagLogic(node);
    const taken =
      onEdge ?? [arms.findIndex((arm) => arm.kind === 'hold'), arms.findIndex(sets)].find((index) => index >= 0);
    if (taken === undefined || (!control && untested.size > 0) || guards.length >= MAX_GUARDS) break;

    const arm = arms[taken];
    const guard: Guard = {
      activeHigh: activeHigh === (taken === 0),
      async: control !== undefined && arm.kind !== 'hold',
      value: constantOf(arm, segment),
    };
    if (guard.async && guards.some((earlier) => !earlier.async))
      throw unsupported(choice.site.span, `An asynchronous reset of '${signal.name}' that another control overrides`);
    if (guard.async && guard.value === undefined)
      loads.push({ guard, value: build({ ...segment, choice: arm }, before) });
    if (control) untested.delete(control);
    guards.push(guard);
    conditions.push(node);
    writes.push(arm.kind === 'value' ? arm.node : undefined);
    choice = arms[1 - taken];
  }

  const isWhole = segment.width === signal.type.width;
  const name = isWhole ? signal.name : `${signal.name}${partName(signal, segment)}`;
  const inputs = [build({ ...segment, choice }, before), clock.node, ...conditions];
  const register = createNode('register', segment.width, inputs, site, {
    name,
    register: { risingEdge: clock.rising, guards },
    pin,
  });
  context.bindings?.guardWrites.set(register, writes);
  const missed = choice.kind === 'hold' ? undefined : [...untested].at(0);
  // A reset value may come through a wire or a port, and a temporary needs no reset: only the whole circuit tells.
  context.design.kept.push(...loads.map(({ value }) => value));
  if (missed || loads.length > 0)
    context.design.afterAssembling.push(() => {
      for (const { guard, value } of loads) guard.value = value.value;
      const load = loads.find(({ guard }) => guard.value === undefined)?.value;
      const fault = load
        ? unsupported(load.site.span, `Loading '${name}' asynchronously with a value that is not constant`)
        : missed && unsupported(missed.node.site.span, `Assigning '${name}' on this edge without testing it first`);
      if (!fault || register.id < 0) return;
      context.design.diagnostics.push(fault.diagnostic);
      Object.assign(register, { op: 'opaque', register: undefined });
    });
  return register;
}

/** `[7:0]` or `[2]`, in the signal's own numbering. */
function partName({ type: { shape } }: Signal, { low, width }: Segment): string {
  if (shape.kind === 'struct') {
    const field = shape.fields.find((each) => each.low === low && each.type.width === width);
    if (field) return `.${field.name}`;
  }
  const [right, direction, stride] =
    shape.kind === 'array' ? [shape.right, shape.left >= shape.right ? 1 : -1, shape.element.width] : [0, 1, 1];
  const [high, first] = [low + width - 1, low].map((bit) => right + direction * Math.floor(bit / stride));
  return high === first ? `[${first}]` : `[${high}:${first}]`;
}
