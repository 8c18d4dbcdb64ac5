import { ones, withBits } from '../../support/bits';
import { createNode, slice } from '../../circuit/build';
import type { Node } from '../../circuit/circuit';
import { SourceError, unsupported } from '../../support/diagnostics';
import { textOf, type Span } from '../../support/source';
import type { Event, Expression, Process as ProcessSyntax, Statement } from '../../syntax/ast';
import { findAll, rootOf, walk, type SyntaxNode } from '../../syntax/walk';
import { siteAt, step, type Context, type Process } from '../context';
import { lowerSelf } from '../expressions/expressions';
import { standIn } from '../opaque';
import { valueBefore } from '../expressions/places';
import { inferRegister, type Clocking, type Edge } from './registers';
import type { Signal } from '../scope';
import { hasEffect, isStimulus, simulationOnlyValue, TimePasses } from '../simulation';
import { execute } from './statements';
import { newProcess } from './subroutines';
import { releasedBitsOf } from '../expressions/unknowns';
import { build, within, type Segment } from './variables';

export function elaborateProcess({ keyword, body, span }: ProcessSyntax, context: Context): void {
  if (keyword === 'final') return;
  if (keyword === 'initial') return elaborateInitial(body, context);
  if (keyword === 'always_comb' || keyword === 'always_latch')
    return elaborateCombinational(body, keyword === 'always_latch', span, context);

  const timed =
    body.kind === 'block' && body.statements.length === 1 && body.declarations.length === 0 ? body.statements[0] : body;
  if (timed.kind !== 'timed' || !timed.events) {
    if (isStimulus(body)) return standInForStimulus(body, context);
    throw unsupported(span, `An '${keyword}' with no event list`);
  }
  // Monitors and checkers assign nothing, so they make no hardware.
  if (!hasEffect(timed.body)) return;
  const edges = timed.events.filter((event) => event.edge);
  if (edges.length === 0) return elaborateCombinational(timed.body, false, span, context);
  if (edges.length < timed.events.length) throw unsupported(span, 'An event list that mixes edges and levels');
  elaborateClocked(edges, timed.body, span, context);
}

/** What a test bench drives is unknown, and that is no fault. */
function standInForStimulus(body: Statement, context: Context): void {
  const targets = findAll(body, 'assignment').map(({ target }) => target);
  if (targets.length > 0) standIn('stimulus', body.span, [], targets, context);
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

/** Takes the values that an `initial` block gives before any time passes. */
function elaborateInitial(body: Statement, outer: Context): void {
  const process = newProcess('initial');
  const { variables } = process;
  const context = { ...outer, process };
  try {
    execute(body, process, context);
  } catch (error) {
    const isFault = error instanceof SourceError && error.diagnostic.code !== 'limit';
    if (!(error instanceof TimePasses) && !(isFault && isStimulus(body))) throw error;
    standInForStimulus(body, outer);
  }
  for (const { signal, segment } of outcomeOf({ ...process, variables }, body.span)) {
    const { initial } = signal;
    const { low, width } = segment;
    const { value } = build(segment, valueBefore(signal, siteAt(context, body.span), context));
    step(context, body.span, signal.type.width >> 12);
    if (value !== undefined) {
      initial.value = withBits(initial.value, low, width, value);
      initial.known = withBits(initial.known, low, width, ones(width));
    } else if (!isStimulus(body)) {
      const fault = unsupported(body.span, `An initial value of '${signal.name}' that is not constant`);
      signal.drivers.push({ low, node: simulationOnlyValue(width, fault, context), span: body.span, tristate: true });
    }
  }
}

function elaborateCombinational(body: Statement, latchesIntended: boolean, span: Span, context: Context): void {
  const { design } = context;
  const { zUses } = design;
  const outcome = outcomeOf(run('combinational', body, context), span);
  for (const { signal, segment } of outcome) {
    const { low, width, choice } = segment;
    const site = siteAt(context, signal.span);
    const next = build(segment, valueBefore(signal, site, context));
    const released = design.zUses === zUses ? undefined : releasedBitsOf(next);
    const tristate = released !== undefined;
    if (choice.complete) {
      signal.drivers.push({ low, node: next, span, tristate, released });
      continue;
    }
    const latch = createNode('latch', width, [next], site, { name: signal.name });
    signal.drivers.push({ low, node: latch, span, tristate });
    const message = `'${signal.name}' is not assigned on every path, so it is a latch. Paths are timed up to it and from it.`;
    if (!latchesIntended)
      design.afterAssembling.push(
        () => latch.id >= 0 && design.diagnostics.push({ code: 'latch', span: signal.span, message }),
      );
  }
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
  const spellings = new Set(events.map(({ signal }) => spellingOf(signal)));
  const noteTested = (condition: Expression): void =>
    walk(condition, (node) => void (spellings.has(spellingOf(node)) && tested.add(spellingOf(node))));
  for (const { condition } of findAll(body, 'if')) noteTested(condition);
  if (tested.size < spellings.size - 1) for (const { condition } of findAll(body, 'conditional')) noteTested(condition);
  // Some write `else if (clk)`, as they would in VHDL.
  if (tested.size === spellings.size) tested.delete([...tested][tested.size - 1]);
  const clocks = events.filter(({ signal }) => !tested.has(spellingOf(signal)));
  if (clocks.length !== 1) throw unsupported(span, 'A block with more than one clock');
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
  const { zUses } = context.design;
  const process = run('clocked', body, context);
  const drivers = outcomeOf(process, span).map(({ signal, segment }): { signal: Signal; low: number; node: Node } => ({
    signal,
    low: segment.low,
    node: inferRegister(signal, segment, clocking, context),
  }));
  const deferred = new Set(process.variables.assigned('deferred'));
  for (const { signal, low, node } of drivers) {
    const tristate = context.design.zUses !== zUses && releasedBitsOf(node.inputs[0]) !== undefined;
    if (tristate) node.pin = 'it drives a tristate net';
    signal.drivers.push({ low, node, span, tristate });
    if (deferred.has(signal)) context.design.declaredRegisters.push(node);
  }
  for (const { memory, enable, address, data, low } of [
    ...process.memoryWrites.blocking,
    ...process.memoryWrites.deferred,
  ]) {
    memory.inputs.push(clocking.clock.node, enable, address, data);
    memory.memory?.writePorts.push({ risingEdge: clocking.clock.rising, low });
  }
}
