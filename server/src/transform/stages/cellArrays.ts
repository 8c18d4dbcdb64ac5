import type { Elaboration } from '../../elaborate/elaborate';
import { ModuleText } from '../../rewrite/text/moduleText';
import {
  asNumber,
  atom,
  constantTerm,
  minus,
  plus,
  substitute,
  type Polynomial,
} from '../../rewrite/reading/polynomial';
import type { Variable } from '../../rewrite/text/scopes';
import { Widths } from '../../rewrite/reading/widths';
import { entryOf, groupBy } from '../../support/collections';
import { contains, textOf } from '../../support/source';
import type { Assignment, Expression, GenerateFor, Name, Unit } from '../../syntax/ast';
import { rootOf, targetsOf, withoutParentheses } from '../../syntax/walk';
import { onLine, Refused } from '../writing/refusals';
import { clockedBlocksIn, unwrapped, writesIn } from '../writing/clockedBlocks';
import { Variables } from '../writing/variables';

/** How many cells apart a reader and a writer may be. */
const REACH = [0, 1, -1, 2, -2];

export type End = 'first' | 'last';

/** One element of a signal that runs between cells: `chain[i+1]`, or `bus[i*W +: W]`. */
export interface Element {
  name: Name;
  select: Expression;
}

/** What drives an element: an `assign`, a `<=`, or the output of an instance. */
export type Driver = Element &
  ({ kind: 'assign' | 'register'; statement: Assignment } | { kind: 'port'; child: Variables; port: Variable });

/** A signal that each cell drives one element of. */
export interface Link {
  variable: Variable;
  driver: Driver;
  /** In cells; `distance` is the reader's index less the driver's. */
  readers: (Element & { distance: number })[];
  /** Outside the loop; `offset` counts from that end's cell to the one that drives the element, or would. */
  taps: (Element & { end: End; offset: number })[];
  feeds: (Element & { end: End; offset: number; statement: Assignment })[];
}

/** A generate loop, seen as a row of cells. */
export interface CellArray {
  loop: GenerateFor;
  index: string;
  first: Polynomial;
  last: Polynomial;
  links: Link[];
  /** Signals from outside, with their uses in the cells. Clocks and asynchronous resets are none. */
  broadcasts: Map<Variable, Name[]>;
  /** The end whose cell is the only one that a use stands in. */
  onlyAt: (use: Name) => End | undefined;
}

/** The register that `variable` is a plain copy of, one cycle on. */
function earlierThan(variable: Variable, variables: Variables): Variable | undefined {
  const blocks = clockedBlocksIn(variables.text);
  const loads = blocks.flatMap(({ ticking }) =>
    ticking
      ? writesIn(ticking, variables).flatMap((write) => (write.variable === variable ? [{ ...write, ticking }] : []))
      : [],
  );
  if (loads.length !== 1) return undefined;
  const [{ statement, target, ticking }] = loads;
  const isPlain =
    unwrapped(ticking) === statement || (ticking.kind === 'block' && ticking.statements.includes(statement));
  const selectsOf = (side: Expression): string => textOf({ ...side.span, start: rootOf(side).span.end });
  const source =
    isPlain && selectsOf(target) === selectsOf(statement.value) ? variables.of(statement.value) : undefined;
  return source && source !== variable && isRegister(source, variables) ? source : undefined;
}

const isRegister = (variable: Variable, variables: Variables): boolean =>
  clockedBlocksIn(variables.text).some(({ body }) =>
    writesIn(body, variables).some((write) => write.variable === variable),
  );

/** The registers that a driver's value has just passed, from the last back. Empty if it comes from logic. */
export function registersBehind(driver: Driver, own: Variables): Variable[] {
  const variables = driver.kind === 'port' ? driver.child : own;
  const shown = (value: Expression | undefined): Variable | undefined =>
    value && withoutParentheses(value).kind === 'name' ? variables.of(withoutParentheses(value)) : undefined;
  let last =
    driver.kind === 'port'
      ? driver.port
      : driver.kind === 'register'
        ? own.of(driver.name)
        : shown(driver.statement.value);
  if (driver.kind === 'port' && !isRegister(driver.port, variables))
    last = shown(assignmentTo(driver.port, variables)?.value);
  const chain: Variable[] = [];
  for (; last && isRegister(last, variables) && !chain.includes(last); last = earlierThan(last, variables))
    chain.push(last);
  return chain;
}

export function assignmentTo(variable: Variable, variables: Variables): Assignment | undefined {
  const writes = writesIn(variables.text.unit, variables).filter((write) => write.variable === variable);
  return writes.length === 1 && writes[0].statement.target.kind === 'name' ? writes[0].statement : undefined;
}

class ArrayReader {
  private readonly widths: Widths;
  private readonly text: ModuleText;
  private readonly children = new Map<Unit, Variables>();

  constructor(
    private readonly elaboration: Elaboration,
    private readonly variables: Variables,
  ) {
    this.text = variables.text;
    this.widths = new Widths(elaboration, this.text);
  }

  read(loop: GenerateFor): CellArray {
    const { variables } = this;
    const { index, first, last } = this.rangeOf(loop);
    const isInside = ({ span }: { span: Name['span'] }): boolean => contains(loop.body.span, span);
    const outer = variables.signalsIn(loop.body).filter(({ declarator }) => !isInside(declarator));
    const links: Link[] = [];
    const broadcasts = new Map<Variable, Name[]>();
    const clocks = this.clockPorts();
    for (const variable of outer) {
      const uses = variable.mentions;
      const drivers = uses.filter(isInside).flatMap((use) => this.driverAt(use) ?? []);
      const assignment = assignmentTo(variable, variables)?.value ?? variable.declarator.value;
      const isConstant = assignment && variables.signalsIn(assignment).length === 0 && !isRegister(variable, variables);
      if (drivers.length > 0) links.push(this.linkOf(variable, drivers, { loop, index, first, last }));
      else if (!clocks.has(variable.name) && !isConstant) broadcasts.set(variable, uses.filter(isInside));
    }
    const onlyAt = (use: Name): End | undefined => {
      for (const ancestor of this.text.ancestorsOf(use)) {
        const arm =
          ancestor.kind === 'conditional' ? ancestor.whenTrue : 'then' in ancestor ? ancestor.then : undefined;
        const test = arm && 'condition' in ancestor && ancestor.condition && withoutParentheses(ancestor.condition);
        if (!test || !contains(arm.span, use.span) || test.kind !== 'binary' || test.operator !== '==') continue;
        const value = textOf(test.left.span) === index ? this.valueOf(test.right) : undefined;
        if (value && isSame(value, first)) return 'first';
        if (value && isSame(value, last)) return 'last';
      }
      return undefined;
    };
    return { loop, index, first, last, links, broadcasts, onlyAt };
  }

  /** The names of the signals that clock or asynchronously reset anything. */
  private clockPorts(): Set<string> {
    const cone = new Set(
      this.elaboration.circuit.nodes.flatMap(({ register, inputs }) =>
        register ? [inputs[1], ...inputs.slice(2).filter((_, index) => register.guards[index].async)] : [],
      ),
    );
    for (const node of cone) if (!node.register) for (const input of node.inputs) cone.add(input);
    return new Set([...cone].flatMap(({ name, site }) => (site.instance.parent ? [] : (name ?? []))));
  }

  private valueOf(expression: Expression): Polynomial | undefined {
    return this.widths.of({ kind: 'expression', expression });
  }

  private rangeOf({
    declarations,
    start,
    condition,
    steps,
    body,
    span,
  }: GenerateFor): Pick<CellArray, 'index' | 'first' | 'last'> {
    const [declared] = declarations.at(0)?.declarators ?? [];
    const index = declared?.name ?? (start.length === 1 ? textOf(start[0].target.span) : '');
    const from = declared?.value ?? start.at(0)?.value;
    const first = from && this.valueOf(from);
    const isBounded =
      condition?.kind === 'binary' && textOf(condition.left.span) === index && /^<=?$/.test(condition.operator);
    const bound = isBounded ? this.valueOf(condition.right) : undefined;
    const stepped = steps.length === 1 ? this.valueOf(steps[0].value) : undefined;
    const step =
      steps.at(0)?.operator === '+='
        ? steps[0].value.kind === 'number'
          ? Number(steps[0].value.value)
          : 0
        : stepped && asNumber(minus(stepped, atom(index)));
    if (!first || !bound || !isBounded || step !== 1 || body.bare)
      throw new Refused(`The loop ${onLine(span)} does not count up by one over a body with 'begin' and 'end'.`);
    return { index, first, last: condition.operator === '<' ? minus(bound, constantTerm(1)) : bound };
  }

  private elementAt(name: Name): Element {
    const parent = this.text.parentOf(name);
    if ((parent?.kind === 'index' || parent?.kind === 'partSelect') && parent.base === name)
      return { name, select: parent };
    throw new Refused(
      `All of '${name.name}' is used at once ${onLine(name.span)}, but its cells would no longer be in step.`,
    );
  }

  private driverAt(name: Name): Driver | undefined {
    const { text } = this;
    const ancestors = text.ancestorsOf(name);
    const statement = ancestors.find((each) => each.kind === 'assignment');
    if (statement && targetsOf(statement.target).some((target) => rootOf(target) === name)) {
      const kind = text.parentOf(statement)?.kind === 'continuous' ? 'assign' : 'register';
      const element = this.elementAt(name);
      if (
        kind === 'assign'
          ? statement.target === element.select
          : statement.operator === '<=' ||
            ancestors.some((each) => each.kind === 'process' && each.keyword === 'initial')
      )
        return { ...element, kind, statement };
      throw new Refused(`'${name.name}' is not driven by a plain \`assign\` or \`<=\` ${onLine(name.span)}.`);
    }
    const item = ancestors.find((each) => each.kind === 'instantiation');
    const unit = item && this.elaboration.context.design.library.findUnit(item.module.name, item.span.file);
    const connections = item?.instances.find(({ span }) => contains(span, name.span))?.connections ?? [];
    const position = connections.findIndex(({ value }) => value && rootOf(value) === name);
    if (!unit || position < 0) return undefined;
    const child = entryOf(this.children, unit, () => new Variables(new ModuleText(unit)));
    const port = child.lookUp((connections[position].name ?? unit.ports[position])?.name ?? '');
    return port?.port?.direction === 'output' ? { ...this.elementAt(name), kind: 'port', child, port } : undefined;
  }

  private positionOf({ select }: Element): Polynomial | undefined {
    if (select.kind === 'index') return this.valueOf(select.index);
    if (select.kind !== 'partSelect') return undefined;
    const [left, right] = [this.valueOf(select.left), this.valueOf(select.right)];
    if (select.mode === '-:') return left && right && plus(minus(left, right), constantTerm(1));
    return select.mode === '+:' ? left : right;
  }

  private linkOf(
    variable: Variable,
    drivers: Driver[],
    array: Pick<CellArray, 'loop' | 'index' | 'first' | 'last'>,
  ): Link {
    const { loop, index } = array;
    const [driver] = drivers;
    const driven = this.positionOf(driver);
    const isAt = (element: Element, cell: Polynomial, offset: number): boolean => {
      const position = this.positionOf(element);
      const there =
        driven && substitute(driven, (factor) => (factor === index ? plus(cell, constantTerm(offset)) : atom(factor)));
      return position !== undefined && there !== undefined && isSame(position, there);
    };
    const lost = ({ select }: Element): Refused =>
      new Refused(
        `'${textOf(select.span)}' ${onLine(select.span)} belongs neither to a neighbouring cell nor to one at an end.`,
      );
    const stray = drivers.find((each) => !isAt(each, atom(index), 0) || (each !== driver && each.kind !== 'register'));
    if (stray) throw lost(stray);

    const others = variable.mentions.filter((use) => !drivers.some(({ name }) => name === use));
    const byPlace = groupBy(
      others.map((use) => this.elementAt(use)),
      ({ name }) => contains(loop.body.span, name.span),
    );
    const link: Link = { variable, driver, readers: [], taps: [], feeds: [] };
    for (const element of byPlace.get(true) ?? []) {
      const offset = REACH.find((each) => isAt(element, atom(index), each));
      if (offset === undefined) throw lost(element);
      link.readers.push({ ...element, distance: 0 - offset });
    }
    for (const element of byPlace.get(false) ?? []) {
      const [place] = (['first', 'last'] as const)
        .flatMap((end) =>
          REACH.filter((offset) => isAt(element, array[end], offset)).map((offset) => ({ end, offset })),
        )
        .sort((a, b) => Math.abs(a.offset) - Math.abs(b.offset));
      if (!place) throw lost(element);
      const feed = this.driverAt(element.name);
      if (feed?.kind === 'port') throw lost(element);
      if (feed) link.feeds.push({ ...element, ...place, statement: feed.statement });
      else link.taps.push({ ...element, ...place });
    }
    return link;
  }
}

const isSame = (a: Polynomial, b: Polynomial): boolean => asNumber(minus(a, b)) === 0;

/** The outermost generate loops that always count. */
export const cellLoopsIn = (text: ModuleText): GenerateFor[] =>
  text.all('generateFor').filter((loop) => text.ancestorsOf(loop).every(({ kind }) => kind === 'generateRegion'));

/** Throws `Refused` where the cells' connections cannot be told from the text. */
export const readCellArray = (loop: GenerateFor, elaboration: Elaboration, variables: Variables): CellArray =>
  new ArrayReader(elaboration, variables).read(loop);
