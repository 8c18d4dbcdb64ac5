import { ones, withBits } from '../circuit/bits';
import { createNode, slice } from '../circuit/build';
import type { Node } from '../circuit/circuit';
import { unsupported } from '../support/diagnostics';
import { textOf, type Span } from '../support/source';
import type { Event, Process as ProcessSyntax, Statement } from '../syntax/ast';
import { findAll, rootOf, walk, type SyntaxNode } from '../syntax/walk';
import { hasUnknownLiteral } from './constants';
import { siteAt, type Context, type Process } from './context';
import { lowerSelf } from './expressions';
import { valueBefore } from './places';
import { inferRegister, type Clocking, type Edge } from './registers';
import type { Signal } from './scope';
import { execute } from './statements';
import { newProcess } from './subroutines';
import { build, within, type Segment } from './variables';

export function elaborateProcess({ keyword, body, span }: ProcessSyntax, context: Context): void {
  if (keyword === 'final') return;
  if (keyword === 'initial') return isStimulus(body) ? undefined : elaborateInitial(body, context);
  if (keyword === 'always_comb' || keyword === 'always_latch')
    return elaborateCombinational(body, keyword === 'always_latch', span, context);

  const timed =
    body.kind === 'block' && body.statements.length === 1 && body.declarations.length === 0 ? body.statements[0] : body;
  if (timed.kind !== 'timed' || !timed.events) {
    if (isStimulus(body)) return;
    throw unsupported(span, `An '${keyword}' with no event list`);
  }
  // Monitors and checkers assign nothing, so they make no hardware.
  if (!assignsAnything(timed.body)) return;
  const edges = timed.events.filter((event) => event.edge);
  if (edges.length === 0) return elaborateCombinational(timed.body, false, span, context);
  if (edges.length < timed.events.length) throw unsupported(span, 'An event list that mixes edges and levels');
  elaborateClocked(edges, timed.body, span, context);
}

function assignsAnything(body: Statement): boolean {
  return (
    findAll(body, 'assignment').length > 0 ||
    findAll(body, 'callStatement').some(({ call }) => call.kind !== 'systemCall')
  );
}

const TEST_BENCH_CALLS = /^\$(u?random|fopen|time$|dump)/;

/** Code that lets time pass, or talks to the simulator, belongs to a test bench. */
function isStimulus(body: Statement): boolean {
  let found = false;
  walk(body, (node) => {
    found ||=
      node.kind === 'timed' ||
      node.kind === 'simulation' ||
      (node.kind === 'systemCall' && TEST_BENCH_CALLS.test(node.name));
  });
  return found;
}

function run(kind: Process['kind'], body: Statement, context: Context): Process {
  const process = newProcess(kind);
  execute(body, process, { ...context, process });
  return process;
}

/** What a process leaves in each signal that it assigns. A `<=` takes effect after every `=`. */
function outcomeOf({ variables }: Process, span: Span): { signal: Signal; segment: Segment }[] {
  const signals = new Set([...variables.assigned('blocking'), ...variables.assigned('deferred')]);
  return [...signals]
    .filter((signal) => !signal.temporary)
    .flatMap((signal) => {
      const blocking = variables.segmentsOf(signal, 'blocking');
      return variables
        .segmentsOf(signal, 'deferred')
        .flatMap((deferred) => {
          const under = within(blocking, deferred.low, deferred.width).filter(({ choice }) => choice.kind !== 'hold');
          if (deferred.choice.kind === 'hold') return under;
          if (under.length === 0 || deferred.choice.complete) return [deferred];
          return mergeTimings(under, deferred, signal, span);
        })
        .map((segment) => ({ signal, segment }));
    });
}

function mergeTimings(under: Segment[], deferred: Segment, signal: Signal, span: Span): Segment[] {
  const [only] = under;
  if (only.width !== deferred.width)
    throw unsupported(span, `Assigning overlapping parts of '${signal.name}' by both '=' and '<='`);
  const over = (choice: Segment['choice']): Segment['choice'] => {
    if (choice.kind === 'hold') return only.choice;
    if (choice.kind === 'value' && !choice.complete)
      throw unsupported(span, `Assigning '${signal.name}' by both '=' and an indexed '<='`);
    if (choice.kind === 'value') return choice;
    const arms = choice.arms.map(over);
    return { ...choice, arms, complete: arms.every((arm) => arm.complete), built: undefined };
  };
  return [{ ...deferred, choice: over(deferred.choice) }];
}

function elaborateInitial(body: Statement, context: Context): void {
  const values = outcomeOf(run('initial', body, context), body.span).map(({ signal, segment }) => {
    const { value } = build(segment, valueBefore(signal, siteAt(context, body.span), context));
    if (value === undefined) throw unsupported(body.span, `An initial value of '${signal.name}' that is not constant`);
    return { signal, segment, value };
  });
  for (const {
    signal: { initial },
    segment: { low, width },
    value,
  } of values) {
    initial.value = withBits(initial.value, low, width, value);
    initial.known = withBits(initial.known, low, width, ones(width));
  }
}

function elaborateCombinational(body: Statement, latchesIntended: boolean, span: Span, context: Context): void {
  const tristate = hasUnknownLiteral(findAll(body, 'assignment'), 'z');
  const drivers = outcomeOf(run('combinational', body, context), span).map(({ signal, segment }) => {
    const site = siteAt(context, signal.span);
    const next = build(segment, valueBefore(signal, site, context));
    if (segment.choice.complete) return { signal, low: segment.low, node: next };
    const latch = createNode('latch', segment.width, [next], site, { name: signal.name });
    const message = `'${signal.name}' is not assigned on every path, so it is a latch. Paths are timed up to it and from it.`;
    if (!latchesIntended)
      context.design.afterAssembling.push(
        () => latch.id >= 0 && context.design.diagnostics.push({ code: 'latch', span: signal.span, message }),
      );
    return { signal, low: segment.low, node: latch };
  });
  for (const { signal, low, node } of drivers) signal.drivers.push({ low, node, span, tristate });
}

/** The clock is the one edge that the block does not test. */
function clockingOf(events: Event[], body: Statement, span: Span, context: Context): Clocking {
  const edgeOf = ({ edge, signal, guard }: Event): Edge => {
    if (edge === 'edge' || guard)
      throw unsupported(signal.span, edge === 'edge' ? 'Clocking on both edges' : "'iff' on a clock");
    context.bindings?.understood.add(rootOf(signal).span);
    return { node: slice(lowerSelf(signal, context), 0, 1, siteAt(context, signal.span)), rising: edge === 'posedge' };
  };
  if (events.length === 1) return { clock: edgeOf(events[0]), asyncControls: [] };
  const tested = new Set<string>();
  for (const { condition } of findAll(body, 'if')) walk(condition, (node) => void tested.add(spellingOf(node)));
  const clocks = events.filter(({ signal }) => !tested.has(spellingOf(signal)));
  if (clocks.length !== 1)
    throw unsupported(
      span,
      clocks.length === 0 ? 'A block that tests its own clock' : 'A block with more than one clock',
    );
  return { clock: edgeOf(clocks[0]), asyncControls: events.filter((event) => event !== clocks[0]).map(edgeOf) };
}

/** The same for the same signal, also where a macro wrote it. */
function spellingOf(node: SyntaxNode): string {
  if (node.kind === 'name') return node.name;
  if (node.kind === 'number') return String(node.value);
  if (node.kind === 'parentheses') return spellingOf(node.inner);
  if (node.kind === 'member') return `${spellingOf(node.base)}.${node.member.name}`;
  return node.kind === 'index' ? `${spellingOf(node.base)}[${spellingOf(node.index)}]` : textOf(node.span);
}

function elaborateClocked(events: Event[], body: Statement, span: Span, context: Context): void {
  const clocking = clockingOf(events, body, span, context);
  const process = run('clocked', body, context);
  const drivers = outcomeOf(process, span).map(({ signal, segment }): { signal: Signal; low: number; node: Node } => ({
    signal,
    low: segment.low,
    node: inferRegister(signal, segment, clocking, context),
  }));
  const deferred = new Set(process.variables.assigned('deferred'));
  for (const { signal, low, node } of drivers) {
    signal.drivers.push({ low, node, span });
    if (deferred.has(signal)) context.design.declaredRegisters.push(node);
  }
  for (const { memory, enable, address, data, low } of process.memoryWrites) {
    memory.inputs.push(clocking.clock.node, enable, address, data);
    memory.memory?.writePorts.push({ risingEdge: clocking.clock.rising, low });
  }
}
