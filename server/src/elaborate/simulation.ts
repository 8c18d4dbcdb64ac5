import { createNode } from '../circuit/build';
import type { Node } from '../circuit/circuit';
import { SourceError } from '../support/diagnostics';
import type { Span } from '../support/source';
import type { Declaration, Declarator, Expression, Statement, Unit } from '../syntax/ast';
import { isNamedAsBench } from '../syntax/units';
import { findAll, rootOf, walk } from '../syntax/walk';
import { siteAt, type Context } from './context';

/** Ends the part of an `initial` block that gives power-up values. */
export class TimePasses extends SourceError {
  constructor(span: Span) {
    super('unsupported', span, 'Letting time pass here is not supported.');
  }
}

const WRITING_TASKS = new Set(['$readmemh', '$readmemb', '$cast']);

/** Whether a statement can change a variable, or which statement runs next. */
export function hasEffect(statement: Statement | undefined): boolean {
  for (; statement?.kind === 'if'; statement = statement.else) {
    if (hasEffect(statement.then)) return true;
    if (findAll(statement.condition, 'call').length > 0) return true;
  }
  switch (statement?.kind) {
    case undefined:
    case 'empty':
      return false;
    case 'block':
      return statement.statements.some(hasEffect);
    case 'case':
      return statement.items.some(({ body }) => hasEffect(body));
    case 'loop':
      return statement.declarations.length === 0 || hasEffect(statement.body);
    case 'foreach':
    case 'repeat':
      return hasEffect(statement.body);
    case 'callStatement':
      return statement.call.kind !== 'systemCall' || WRITING_TASKS.has(statement.call.name);
    default:
      return true;
  }
}

const SIMULATION_TYPES = new Set(['string', 'event', 'chandle', 'virtual interface']);

/** What a variable or a typedef is, if only a simulator can hold one. */
export function simulationTypeOf(
  { type }: Declaration,
  { unpacked }: Declarator,
  context: Context,
): string | undefined {
  if (type.kind === 'builtinType' && SIMULATION_TYPES.has(type.keyword ?? '')) return `The type '${type.keyword}'`;
  if (unpacked.some(({ left }) => !left || left.kind === 'simulationValue' || left.kind === 'type'))
    return 'A queue, or a dynamic or associative array,';
  if (type.kind !== 'namedType' || type.name.package !== undefined) return undefined;
  const symbol = context.scope.lookup(type.name);
  if (!symbol) return ['mailbox', 'semaphore', 'process'].includes(type.name.name) ? 'A class' : undefined;
  return symbol.kind === 'simulation' ? symbol.construct : undefined;
}

/** Writing to one of these, or calling its methods, changes no hardware. */
export function isSimulationObject(expression: Expression, context: Context): boolean {
  const root = rootOf(expression);
  return root.kind === 'name' && root.package === undefined && context.scope.lookup(root)?.kind === 'simulation';
}

/** Their values exist only in a simulator or a formal tool. */
export const SIMULATION_VALUES =
  /^\$(u?random|urandom_range|s?time|realtime|past|rose|fell|stable|changed|sampled|initstate|(any|all)(const|seq)|f(open|getc|gets|scanf|read|eof|tell|error)|sscanf|sformatf|dist_\w+)$/;

const SIMULATOR_TASKS = /^\$(dump\w+|monitor|finish|stop)$/;

/** Whether some code lets time pass, or talks to a simulator. */
export function isStimulus(syntax: object): boolean {
  let found = false;
  walk(syntax, (node, parent) => {
    const heads = parent?.kind === 'process' && parent.keyword !== 'initial' && node.kind === 'timed' && node.events;
    found ||=
      (node.kind === 'timed' && !heads) ||
      node.kind === 'simulation' ||
      (node.kind === 'systemCall' && (SIMULATION_VALUES.test(node.name) || SIMULATOR_TASKS.test(node.name)));
    return !found;
  });
  return found;
}

const benches = new WeakMap<Unit, boolean>();

/** A test bench drives a simulation, and either has no ports or is named as one. Nothing in it is reported. */
export function isTestBench(unit: Unit): boolean {
  let verdict = benches.get(unit);
  if (verdict === undefined) {
    const isNamed = isNamedAsBench(unit);
    const isClosed = unit.ports.length === 0;
    verdict = unit.kind === 'module' && ((isClosed && isNamed) || ((isClosed || isNamed) && isStimulus(unit)));
    benches.set(unit, verdict);
  }
  return verdict;
}

/** A model of a chip, say: it may do what only a simulator allows. */
export function isBehavioural(unit: Unit): boolean {
  return (
    isStimulus(unit) ||
    findAll(unit, 'systemCall').some(({ name }) => name === '$display' || name === '$write') ||
    unit.items.some(({ kind, span }) => kind === 'skipped' && span.file.text.startsWith('specify', span.start))
  );
}

/** An unknown value, whose `fault` is reported only if the circuit turns out to depend on it. */
export function simulationOnlyValue(width: number, { diagnostic }: SourceError, context: Context): Node {
  const { design } = context;
  const node = createNode('opaque', width, [], siteAt(context, diagnostic.span));
  design.afterAssembling.push(() => node.id >= 0 && design.diagnostics.push(diagnostic));
  return node;
}
