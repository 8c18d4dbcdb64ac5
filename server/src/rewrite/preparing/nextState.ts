//   always @(posedge clk)                       always @* begin
//       if (rst) total <= 0;                        total_next = total;
//       else if (add) total <= a + b;      →        if (add) total_next = a + b;
//       else if (sub) total <= a - b;               else if (sub) total_next = a - b;
//                                               end
//                                               always @(posedge clk)
//                                                   if (rst) total <= 0;
//                                                   else total <= total_next;
import { registerOf } from '../../circuit/circuit';
import { entryOf, groupBy, Partition } from '../../support/collections';
import { contains, type TextEdit } from '../../support/source';
import type { Assignment, Process, Statement } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, type SyntaxNode } from '../../syntax/walk';
import { excerptOf, linesOf } from '../text/excerpts';
import type { Variable } from '../text/scopes';
import { assignmentLike } from '../text/statementEdits';
import { coversWhole } from './coverage';
import { spellingOf } from './accesses';
import { isClocked, type Preparation, type Workbench } from './workbench';

/** Which of a register's controls become ordinary logic, so that it can move together with other registers. */
export type Dissolved = 'none' | 'enables' | 'enables and resets';

interface Extraction {
  variable: Variable;
  loads: Assignment[];
  /** The statements of one list that hold the loads. */
  roots: Statement[];
}

const STATEMENT_KINDS = new Set(['assignment', 'block', 'if', 'case', 'loop', 'foreach', 'repeat']);
const isStatement = (syntax: SyntaxNode | undefined): syntax is Statement => STATEMENT_KINDS.has(syntax?.kind ?? '');
const holdsAny = ({ span }: SyntaxNode, writes: Assignment[]): boolean =>
  writes.some((write) => contains(span, write.span));

/** Gives each register near a slow path one plain load, of a value that a process of its own works out. */
export const extractNextStates =
  (dissolved: Dissolved): Preparation =>
  (bench) => {
    for (const process of bench.processes().filter(isClocked)) {
      const targets = findAll(process, 'assignment').flatMap((write) => variablesOf(write, bench));
      const found = [...new Set(targets)].flatMap(
        (variable) => (variable && extractionOf(variable, process, dissolved, bench)) ?? [],
      );
      for (const group of groupsOf(found, bench)) {
        // The parts of one concatenation go together, or not at all.
        const written = group.flatMap(({ loads }) => loads.flatMap((write) => variablesOf(write, bench)));
        if (written.every((variable) => group.some((each) => each.variable === variable)))
          extract(group, process, bench);
      }
    }
  };

/** Those that stand under the same conditions, or share a statement, share a process. */
function groupsOf(found: Extraction[], { text }: Workbench): Extraction[][] {
  const sharing = new Partition(found.length);
  const firstWith = new Map<unknown, number>();
  found.forEach(({ roots, loads }, index) => {
    for (const key of [roots.map(({ span }) => span.start).join(), ...loads])
      sharing.join(
        index,
        entryOf(firstWith, key, () => index),
      );
  });
  return [...groupBy(found, (each) => sharing.find(found.indexOf(each))).values()].filter(
    (group) => new Set(group.map(({ roots }) => text.parentOf(roots[0]))).size === 1,
  );
}

const variablesOf = ({ target }: Assignment, { variables }: Workbench): (Variable | undefined)[] =>
  targetsOf(target).map((part) => variables.of(rootOf(part)));

function extractionOf(
  variable: Variable,
  process: Process,
  dissolved: Dissolved,
  bench: Workbench,
): Extraction | undefined {
  const { variables, module, text, focus } = bench;
  const registers = bench.registersOf(variable);
  if (!registers.some((node) => focus.isNear(node)) || !focus.isChosen(`next ${variable.name}`)) return undefined;
  if (variable.isLocal || !spellingOf(variable) || !bench.isFree(variable)) return undefined;
  const writes = variables.writesOf(variable).filter((write) => text.processOf(write)?.keyword !== 'initial');
  const isPlain = (write: Assignment): boolean => write.operator === '<=' && text.processOf(write) === process;
  if (!writes.every(isPlain)) return undefined;

  const { guardWrites, writes: bound } = module.elaboration.bindings;
  const guards = registers.flatMap((node) =>
    registerOf(node).guards.map((guard, index) => {
      const write = guardWrites.get(node)?.[index];
      return { ...guard, statement: write && bound.get(write)?.statement };
    }),
  );
  const isDissolved = ({ async, value }: (typeof guards)[0]): boolean =>
    !async && (value === undefined ? dissolved !== 'none' : dissolved === 'enables and resets');
  const widens = guards.some(isDissolved);
  const isMovable = registers.every((node) => module.registers.has(node));
  if (!widens && (isMovable || (writes.length === 1 && writes[0].target.kind === 'name'))) return undefined;

  const kept = guards.flatMap((guard) =>
    guard.statement?.target.kind === 'name' && !isDissolved(guard) ? [guard.statement] : [],
  );
  const roots = rootsOf(
    writes.filter((write) => !kept.includes(write)),
    widens ? kept : undefined,
    process,
    bench,
  );
  const loads = writes.filter((write) => roots.some((root) => contains(root.span, write.span)));
  const isAsync = guards.some(({ async, statement }) => async && statement && loads.includes(statement));
  return loads.length === 0 || isAsync || !readsSettledValues(roots, loads, process, bench)
    ? undefined
    : { variable, loads, roots };
}

/** With `kept`, they take in all the conditions that none of those stands under. */
function rootsOf(
  loads: Assignment[],
  kept: Assignment[] | undefined,
  process: Process,
  { text, variables }: Workbench,
): Statement[] {
  if (loads.length === 0) return [];
  const line = [loads[0], ...text.ancestorsOf(loads[0])].filter(isStatement);
  const common = line.findIndex((each) => loads.every(({ span }) => contains(each.span, span)));
  let index = Math.max(
    common,
    line.findLastIndex(({ kind }) => /loop|foreach|repeat/.test(kind)),
  );
  const events = process.body.kind === 'timed' ? variables.readIn(process.body.events ?? []) : [];
  const testsEvent = (each: Statement): boolean =>
    each.kind === 'if' && variables.readIn(each.condition).some((read) => events.includes(read));
  while (kept && line[index + 1] && !holdsAny(line[index + 1], kept) && !testsEvent(line[index + 1])) index++;
  const root = line[index];
  return root.kind === 'block' ? root.statements.filter((each) => holdsAny(each, loads)) : [root];
}

const countersIn = (roots: Statement[], { variables }: Workbench): Variable[] =>
  variables.temporariesIn(findAll(roots, 'loop').map(({ start }) => start));

/** The loads with the conditions around them, but none of the other statements there. */
function partsAround(roots: Statement[], loads: Assignment[], { text }: Workbench): object[] {
  const around = new Set(
    loads
      .flatMap((load) => text.ancestorsOf(load))
      .filter((each) => roots.some(({ span }) => contains(span, each.span))),
  );
  const tests = [...around].flatMap((each): object[] => {
    if (each.kind === 'if') return [each.condition];
    if (each.kind === 'case') return [each.selector, each.items.map(({ labels }) => labels)];
    return each.kind === 'loop' ? [[each.start, each.condition, each.steps]] : [];
  });
  return [...loads, ...tests];
}

function readsSettledValues(roots: Statement[], loads: Assignment[], process: Process, bench: Workbench): boolean {
  const { variables, text } = bench;
  const [temporaries, counters] = [variables.temporariesIn(process), countersIn(roots, bench)];
  const isSettled = (variable: Variable): boolean =>
    counters.includes(variable)
      ? spellingOf(variable) !== undefined
      : text.parentOf(variable.declaration)?.kind === 'loop' || (!variable.isLocal && !temporaries.includes(variable));
  return variables.readIn(partsAround(roots, loads, bench)).every(isSettled);
}

function extract(group: Extraction[], process: Process, bench: Workbench): void {
  const { variables, text, statements, names } = bench;
  const roots = [...new Set(group.flatMap((each) => each.roots))].sort((a, b) => a.span.start - b.span.start);
  const loads = group.flatMap((each) => each.loads);
  const parts = partsAround(roots, loads, bench);
  const edits: TextEdit[] = [];
  const declare = (variable: Variable, name: string): string => {
    const type = spellingOf(variable);
    if (type) bench.declare('register', name, type, variable, process);
    return name;
  };
  // Two processes must not share a loop's counter.
  for (const counter of countersIn(roots, bench).filter((each) => variables.readIn(parts).includes(each))) {
    const name = declare(counter, names.fresh(counter.name));
    edits.push(...counter.mentions.map(({ span }) => ({ ...span, text: name })));
  }
  for (const load of new Set(loads)) {
    edits.push({ start: load.at.start, end: load.value.span.start, text: '= ' });
    statements.removeWhole(load);
  }
  const holds = group.flatMap(({ variable, loads: own, roots: [first] }) => {
    const next = declare(variable, names.next(variable.name));
    edits.push(
      ...variable.mentions.flatMap((mention) =>
        own.some((load) => load === variables.writerOf(mention)) ? [{ ...mention.span, text: next }] : [],
      ),
    );
    statements.addLines(first, 'before', [assignmentLike(own[0], variable.name, next)]);
    const needs = variables.readIn(partsAround(roots, own, bench)).map(({ name }) => name);
    bench.steps.push({ key: `next ${variable.name}`, opens: [variable.name], needs });
    return coversWhole(roots, variable, bench) ? [] : [`${next} = ${variable.name};`];
  });
  const logic = roots.flatMap((root) =>
    excerptOf(root, text, {
      edits,
      linesFor: (each) => (loads.includes(each) ? linesOf(each.span, text, edits) : []),
      isWhole(each) {
        const own = findAll(each, 'assignment').filter(
          (write) => text.parentOf(write)?.kind !== 'loop' || write.operator === '<=',
        );
        return (
          own.length > 0 &&
          own.every((write) => loads.includes(write)) &&
          findAll(each, 'block').every(({ label }) => !label)
        );
      },
    }),
  );
  bench.items.insert(process, 'before', [...bench.combinational([...holds, ...logic]), '']);
}
