// Each cell of an array runs one cycle after its neighbour (Even and Litman). A signal that goes the same way gains a
// register between cells, and so does a broadcast; one that goes back loses one, so it needs two to begin with.
//
//   assign chain[i+1] = f(chain[i], x);    →    always @(posedge clk) chain_q <= f(chain[i], x_at[i]);
//   assign back[i] = held;                      assign chain[i+1] = chain_q;
//                                               assign back[i] = held_s1;
import { constantTerm, minus, plus, spell, type Polynomial } from '../../rewrite/reading/polynomial';
import type { Variable } from '../../rewrite/text/scopes';
import { entryOf } from '../../support/collections';
import { contains, textOf, type Span } from '../../support/source';
import type { Item, Name } from '../../syntax/ast';
import type { FreshNames } from '../writing/freshNames';
import { onLine, Refused } from '../writing/refusals';
import { assignmentTo, registersBehind, type CellArray, type Element, type End, type Link } from './cellArrays';
import { clockedBlocksIn } from '../writing/clockedBlocks';
import { conditionText, type Clock, type Control } from './controls';
import { Editor, nameOf, respelled, type Edit } from '../writing/editor';
import type { Variables } from '../writing/variables';

export interface Skew {
  /** The end whose cell keeps its timing. */
  near: End;
  /** The slow-down that has to come first. */
  factor: number;
  /** Set where the outputs come from the far end: they are late by the number of cells, plus this. */
  lateBy?: number;
}

const signOf = (near: End): number => (near === 'first' ? 1 : -1);

/** The registers that a link's driver takes on, or gives up. */
function shiftOf({ driver, readers }: Link, near: End): number {
  const needs = readers.map(({ distance }) => distance * signOf(near)).filter((need) => need !== 0);
  return driver.kind === 'register' || needs.length === 0 ? 0 : Math.min(...needs);
}

function skewFrom(near: End, array: CellArray, variables: Variables): Skew | Refused {
  const sign = signOf(near);
  const taps = array.links.flatMap((link) => link.taps.map((tap) => ({ ...tap, link })));
  const far = taps.filter(({ end }) => end !== near);
  const lateness = new Set(far.map(({ link, offset }) => shiftOf(link, near) + offset * sign - 1));
  const [lateBy] = lateness;
  if (far.length > 0 && (far.length < taps.length || lateness.size > 1))
    return new Refused(
      `Both ends of the array are read at once, as by '${textOf(far[0].select.span)}' ${onLine(far[0].select.span)}.`,
    );
  let factor = 1;
  for (const link of array.links) {
    const own = far.length > 0 ? [] : link.taps.map(({ offset }) => -offset * sign);
    const least = Math.min(0, ...link.readers.map(({ distance }) => distance * sign), ...own);
    const registers = registersBehind(link.driver, variables).length;
    if (least < 0 && registers === 0)
      return new Refused(
        `'${link.variable.name}' ripples with no register towards the end that the outputs come from.`,
      );
    if (least < 0) factor = Math.max(factor, Math.ceil((1 - least) / registers));
  }
  return { near, factor, lateBy };
}

/** The ways to skew an array, with the least slow-down first. Throws `Refused` if there is none. */
export function skewsOf(array: CellArray, variables: Variables): Skew[] {
  const found = (['first', 'last'] as const).map((near) => skewFrom(near, array, variables));
  const skews = found.filter((each): each is Skew => !(each instanceof Refused));
  if (skews.length === 0 && found[0] instanceof Refused) throw found[0];
  return skews.sort((a, b) => a.factor - b.factor || Number(a.lateBy !== undefined) - Number(b.lateBy !== undefined));
}

/** The signals that reach all cells within one cycle. */
export function reachingAll(
  { links, broadcasts, onlyAt }: CellArray,
  variables: Variables,
): { rippling: string[]; broadcast: string[] } {
  const rippling = links.filter(
    ({ driver, readers }) =>
      readers.some(({ distance }) => distance !== 0) && registersBehind(driver, variables).length === 0,
  );
  return {
    rippling: rippling.map(({ variable }) => variable.name),
    broadcast: [...broadcasts].filter(([, uses]) => uses.some((use) => !onlyAt(use))).map(([{ name }]) => name),
  };
}

export interface Skewing {
  skew: Skew;
  clock: Clock;
  asyncReset?: Control;
  /** Broadcast flags that are high while the cells wait for their first turn. */
  idleHigh: string[];
  names: FreshNames;
}

/** New text for the cell, or for the module around the loop. */
interface Additions {
  declarations: string[];
  loads: [register: string, value: () => string, start: string][];
  assigns: string[];
}

export interface Skewed {
  /** By module. */
  edits: Map<Variables, Edit[]>;
  /** Registers that may have lost their last reader. */
  bypassed: string[];
}

class Skewer {
  private readonly editors = new Map<Variables, Editor>();
  private readonly bypassed: string[] = [];
  private readonly cell: Additions = { declarations: [], loads: [], assigns: [] };
  private readonly host: Additions = { declarations: [], loads: [], assigns: [] };
  private readonly replacements: { span: Span; text: string }[] = [];
  /** Text that moves elsewhere, with the replacements in it. */
  private readonly moved: { span: Span; text: string }[] = [];
  private readonly chains = new Map<Variable, string>();
  private readonly copies = new Map<string, string>();
  private readonly sign: number;

  constructor(
    private readonly array: CellArray,
    private readonly variables: Variables,
    private readonly skewing: Skewing,
  ) {
    this.sign = signOf(skewing.skew.near);
  }

  write(): Skewed {
    const { array, variables } = this;
    const { near } = this.skewing.skew;
    for (const [variable, uses] of array.broadcasts)
      for (const use of uses) if (array.onlyAt(use) !== near) this.readFromChain(variable, use, this.cellIndex(0));
    for (const link of array.links) this.skewLink(link);

    const editor = this.editorOf(variables);
    const kept = this.replacements.filter(({ span }) => !this.moved.some((each) => contains(each.span, span)));
    for (const { span, text } of [...kept, ...this.moved]) editor.replace(span, text);
    const { items } = array.loop.body;
    const outermost = variables.text.ancestorsOf(array.loop).at(-1) ?? array.loop;
    const before = variables.text.unit.items.filter(
      (item) => item.span.end <= outermost.span.start && !(item.kind === 'declaration' && item.role === 'genvar'),
    );
    const paragraphs = (...lists: string[][]): string[] =>
      lists.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : []));
    const place = (after: Item | undefined, lines: string[]): void =>
      after ? editor.linesAfter(after.span, lines) : editor.atStart(lines);
    // New names are declared before the first item that reads one.
    const reader = before.find((item) => kept.some(({ span }) => contains(item.span, span)));
    const previous = before.at(-1);
    const declared = before.findLast(
      ({ kind, span }) => kind === 'declaration' && span.end <= (reader?.span.start ?? Infinity),
    );
    place(declared, this.host.declarations);
    place(previous, previous?.kind === 'continuous' ? this.host.assigns : paragraphs(this.host.assigns));
    editor.atEnd(this.blockOf(this.host));
    const opening = items.slice(
      0,
      Math.max(
        0,
        items.findIndex((item) => item.kind !== 'declaration' || item.netType),
      ),
    );
    const lastOpening = opening.at(-1);
    if (lastOpening) editor.linesAfter(lastOpening.span, this.cell.declarations);
    else editor.linesBefore(items[0].span, this.cell.declarations);
    editor.linesAfter(items[items.length - 1].span, paragraphs(this.blockOf(this.cell), this.cell.assigns));
    return { edits: new Map([...this.editors].map(([module, { edits }]) => [module, edits])), bypassed: this.bypassed };
  }

  private editorOf(module: Variables): Editor {
    return entryOf(this.editors, module, () => new Editor(module.text));
  }

  private blockOf({ loads }: Additions): string[] {
    if (loads.length === 0) return [];
    const editor = this.editorOf(this.variables);
    const { clock, asyncReset: reset } = this.skewing;
    const operator = editor.delayedOperator();
    const keyword = clockedBlocksIn(this.variables.text).at(0)?.process.keyword ?? 'always';
    const event = `${clock.risingEdge ? 'posedge' : 'negedge'} ${clock.port}`;
    const loading = editor.assignments(
      loads.map(([register, value]) => [register, value()]),
      operator,
    );
    if (!reset) return editor.compound(`${keyword} @(${event})`, loading);
    const clearing = editor.assignments(
      loads.map(([register, , start]) => [register, start]),
      operator,
    );
    const body = [
      `if (${conditionText(reset)}) begin`,
      ...editor.indented(clearing),
      'end else begin',
      ...editor.indented(loading),
      'end',
    ];
    return editor.compound(
      `${keyword} @(${event} or ${reset.activeHigh ? 'posedge' : 'negedge'} ${reset.port})`,
      body,
      true,
    );
  }

  /** A chain has one more element than there are cells: each cell reads one, and drives the next. */
  private cellIndex(step: 0 | 1): string {
    return this.sign > 0 === (step === 0) ? this.array.index : `${this.array.index}+1`;
  }

  private readFromChain(variable: Variable, use: Name, at: string): void {
    const chain = entryOf(this.chains, variable, () => this.addChain(variable));
    const isShorthand = use.span.origin === 'inexact' && this.variables.text.tokenBefore(use.span.start)?.image === '.';
    const text = `${chain}[${at}]`;
    this.replacements.push(
      isShorthand ? { span: { ...use.span, origin: 'typed' }, text: `${use.name}(${text})` } : { span: use.span, text },
    );
  }

  private addChain(variable: Variable): string {
    const { variables, array, cell, host } = this;
    const { names, idleHigh } = this.skewing;
    if (variable.declarator.unpacked.length > 0)
      throw new Refused(
        `The array '${variable.name}' comes from outside the cells, and cannot be passed from one to the next.`,
      );
    const [chain, register] = [names.get(`${variable.name}_at`), names.after(variable.name, 1)];
    const beyond = plus(array.last, constantTerm(1));
    const start = idleHigh.includes(variable.name) ? "1'b1" : undefined;
    host.declarations.push(
      variables.declarationLike(variable, 'wire', `${chain} [${spell(array.first)}:${spell(beyond)}]`),
    );
    host.assigns.push(`assign ${chain}[${spell(this.sign > 0 ? array.first : beyond)}] = ${nameOf(variable)};`);
    cell.declarations.push(variables.declarationLike(variable, 'register', register, { value: start }));
    cell.loads.push([register, () => `${chain}[${this.cellIndex(0)}]`, start ?? '0']);
    cell.assigns.push(`assign ${chain}[${this.cellIndex(1)}] = ${register};`);
    return chain;
  }

  /** Declares a signal of the type of one element of a link. */
  private declareElement({ variable, driver: { select } }: Link, kind: 'register' | 'wire', name: string): string {
    const { variables } = this;
    if (variable.declarator.unpacked.length > 0)
      return variables.declarationLike(variable, kind, name, { asWord: true });
    const keyword = kind === 'wire' ? 'wire' : variables.registerKeyword();
    if (select.kind === 'partSelect' && select.mode !== ':')
      return `${keyword} [${textOf(select.right.span)}-1:0] ${name};`;
    if (select.kind === 'partSelect') {
      const [high, low] = [select.left, select.right].map(({ span }) => textOf(span));
      return `${keyword} [(${high})-(${low}):0] ${name};`;
    }
    const inner = variable.declaration.type.packed.slice(1).map(({ span }) => textOf(span));
    return `${[keyword, inner.join(''), name].filter(Boolean).join(' ')};`;
  }

  /** The name of `value`, `cycles` later. */
  private delayed(link: Link, key: string, value: () => string, cycles: number, where: Additions): string {
    return entryOf(this.copies, `${key} ${cycles}`, () => {
      const before = cycles > 1 ? this.delayed(link, key, value, cycles - 1, where) : undefined;
      const wanted = this.skewing.names.after(link.variable.name, cycles);
      const name = [...this.copies.values()].includes(wanted)
        ? this.skewing.names.get(wanted, `${key} ${cycles}`)
        : wanted;
      where.declarations.push(this.declareElement(link, 'register', name));
      where.loads.push([name, before === undefined ? value : () => before, '0']);
      return name;
    });
  }

  private skewLink(link: Link): void {
    const { near, lateBy } = this.skewing.skew;
    const shift = shiftOf(link, near);
    const unshifted = this.shiftDriver(link, shift);
    const read = (element: Element, need: number, where: Additions): void => {
      const { select, name } = element;
      const extra = need - shift;
      const spelling = respelled(select.span);
      if (extra === 0) return;
      if (need === 0 && where === this.cell && unshifted)
        return void this.replacements.push({ span: select.span, text: unshifted() });
      if (extra > 0)
        return void this.replacements.push({
          span: select.span,
          text: this.delayed(link, spelling, () => spelling, extra, where),
        });
      const earlier =
        link.driver.kind === 'register' ? registersBehind(link.driver, this.variables).at(-extra) : undefined;
      if (!earlier) throw new Refused(`'${spelling}' ${onLine(select.span)} would be needed before it is known.`);
      this.replacements.push({ span: name.span, text: nameOf(earlier) });
      this.bypassed.push(link.variable.name);
    };
    for (const reader of link.readers) read(reader, reader.distance * this.sign, this.cell);
    if (lateBy === undefined) for (const tap of link.taps) read(tap, 0 - tap.offset * this.sign, this.host);
    // What enters at the far end has to be as late as the cell there.
    const farthest: Polynomial = this.sign > 0 ? this.array.last : minus(this.array.first, constantTerm(-1));
    for (const { statement, end } of link.feeds)
      for (const variable of end === near ? [] : this.variables.signalsIn(statement.value))
        for (const use of variable.mentions)
          if (contains(statement.value.span, use.span)) this.readFromChain(variable, use, spell(farthest));
  }

  /** Returns how the cell itself can still name the value as it was. */
  private shiftDriver(link: Link, shift: number): (() => string) | undefined {
    const { driver, variable } = link;
    const { cell } = this;
    if (shift === 0) return undefined;
    if (shift < 0) return this.advanceDriver(link, -shift);
    const value = driver.kind === 'assign' ? driver.statement.value : undefined;
    const isReadHere = link.readers.some(({ distance }) => distance === 0);
    const source = (): string => (value ? respelled(value.span, this.replacements) : '');
    if (value && !isReadHere) {
      this.moved.push({ span: value.span, text: this.delayed(link, variable.name, source, shift, cell) });
      return undefined;
    }
    const wire = this.skewing.names.next(variable.name);
    cell.declarations.push(this.declareElement(link, 'wire', wire));
    this.replacements.push({ span: driver.select.span, text: wire });
    cell.assigns.push(
      `assign ${respelled(driver.select.span)} = ${this.delayed(link, variable.name, () => wire, shift, cell)};`,
    );
    return () => wire;
  }

  /** Drives the link from an earlier register of the chain that it comes from. */
  private advanceDriver({ driver, variable }: Link, cycles: number): (() => string) | undefined {
    const chain = registersBehind(driver, this.variables);
    const [last, earlier] = [chain[0], chain.at(cycles)];
    if (!earlier) throw new Refused(`'${variable.name}' has no register to spare.`);
    this.bypassed.push(...chain.map(({ name }) => name));
    if (driver.kind !== 'port') {
      this.replacements.push({ span: driver.statement.value.span, text: nameOf(earlier) });
      return () => nameOf(last);
    }
    const { child, port } = driver;
    const editor = this.editorOf(child);
    const shown = last === port ? undefined : assignmentTo(port, child)?.value;
    if (shown) {
      editor.replace(shown.span, nameOf(earlier));
      return undefined;
    }
    // The port is the register itself, so the two trade names.
    const held = this.skewing.names.after(port.name, cycles);
    for (const use of port.mentions) editor.rename(use, held);
    for (const use of earlier.mentions) editor.rename(use, nameOf(port));
    editor.replace(earlier.declarator.span, held);
    this.bypassed.push(held);
    return undefined;
  }
}

/** The array has to be slowed already. Throws `Refused` for a connection that cannot be skewed. */
export const writeSkew = (array: CellArray, variables: Variables, skewing: Skewing): Skewed =>
  new Skewer(array, variables, skewing).write();
