import type { Variable } from '../../rewrite/text/scopes';
import { entryOf, groupBy } from '../../support/collections';
import { contains, textOf, type Span } from '../../support/source';
import type { Declaration, Expression, Process, Statement } from '../../syntax/ast';
import { findAll, rootOf, targetsOf } from '../../syntax/walk';
import { alwaysAssigns } from '../writing/clockedBlocks';
import { signalsBehindCalls } from '../writing/calls';
import { governed } from '../writing/layout';
import { Unwritable } from '../writing/refusals';
import { carryLines, type Carry } from './carries';
import { asyncArmsOf, clockedProcessesOf, endsOf, piecesOf, type Clocked, type Piece } from './clockedProcess';
import type { Copy } from './copy';
import type { Unfolding } from './unfolding';

/** One of the processes that are written for a clocked one. Each has loop variables of its own. */
interface Writer {
  copy: Copy;
  declarations: string[];
  /** A variable for going through an array's dimension. */
  wordIndex(dimension: number): string;
}

const assignsWhole = (statement: Statement, name: string): boolean =>
  alwaysAssigns(statement, (target) => target.kind === 'name' && target.name === name);

/**
 * Turns each clocked process into logic that gives the next state, and carries that on: to the next sample, and from
 * the last through flip-flops to the first.
 */
export class StateChain {
  private readonly processes: Clocked[];
  private readonly nextNames = new Map<Variable, string>();
  /** The registers whose initial value has been written. */
  private readonly started = new Set<Variable>();

  /** Registers that are `supplied` get their value in each sample from elsewhere. */
  constructor(
    private readonly unfolding: Unfolding,
    private readonly supplied: ReadonlySet<Variable>,
  ) {
    const { text, names } = unfolding;
    this.processes = clockedProcessesOf(unfolding);
    const suffix = [...text.words].some((word) => /_(next|nxt)$/.test(word)) ? 'after' : 'next';
    for (const register of this.processes.flatMap(({ registers }) => registers))
      entryOf(this.nextNames, register, () => names.take(`${register.name}_${suffix}`));
  }

  /** What stands in a declaration in the place of one name: a register comes with its next value. */
  declaratorsFor(declared: Variable): string[] {
    const { copy } = this.unfolding;
    const { unpacked, value } = declared.declarator;
    const dimensions = unpacked.length > 0 ? ` ${unpacked.map(({ span }) => textOf(span)).join('')}` : '';
    const [name, next] = [this.unfolding.nameOf(declared), this.nextNames.get(declared)];
    if (!next) return [name + dimensions + (value ? ` = ${copy.render(value.span)}` : '')];
    return (this.supplied.has(declared) ? [next] : [name, next]).map((each) => each + dimensions);
  }

  /** Gives the lines that carry the module's own registers. Those of a generate block follow its last process. */
  write(): string[] {
    const { text, copy } = this.unfolding;
    const own: string[] = [];
    const converted = this.processes.filter(({ registers }) => registers.length > 0);
    for (const [home, processes] of groupBy(converted, ({ process }) => text.homeAt(process.span.start))) {
      const parts = processes.map((clocked) => this.convert(clocked));
      const carried = carryLines(
        parts.flatMap(({ carry }) => carry ?? []),
        this.unfolding,
      );
      if (home === text.unit) own.push(...carried);
      else parts[parts.length - 1].logic.push('', ...carried);
      parts.forEach(({ logic }, at) => this.unfolding.replaceItem(processes[at].process, logic));
    }
    for (const process of text.all('process')) if (process.keyword === 'initial') this.confine(process);
    const arrays = new Set<Declaration>();
    for (const register of this.nextNames.keys()) {
      const { declaration, declarator } = register;
      if (declarator.span.origin !== 'typed' || declarator.span.file !== text.file)
        throw new Unwritable(`a macro or an included file declares the register '${register.name}'`, declarator.span);
      if (declaration.direction) continue;
      copy.replace(declarator.whole, this.declaratorsFor(register).join(', '));
      if (declarator.unpacked.length > 0) arrays.add(declaration);
    }
    // Yosys warns when it has to make this choice itself.
    for (const { span } of arrays) copy.insert(span.start, '(* mem2reg *) ');
    return own;
  }

  private convert(clocked: Clocked): { logic: string[]; carry?: Carry } {
    const { unfolding } = this;
    const carried = clocked.registers.filter((register) => !this.supplied.has(register));
    const pieces = carried.flatMap((register) => piecesOf(register, clocked, unfolding));
    const logic = this.nextStateLogic(clocked, pieces);
    if (pieces.length === 0) return { logic };
    const writer = this.writerFor(clocked);
    const from = (sample: string | number, operator: string): string[][] =>
      pieces.map((piece) => {
        const path = unfolding.pathTo(piece.register.scope, sample);
        return this.forEachWord(piece, writer, (now, next) => `${now} ${operator} ${path}${next};`);
      });
    const [loads, passes] = [from(unfolding.plan.factor - 1, '<='), from(`${unfolding.index}-1`, '=')];
    const initials = carried.flatMap((register) => {
      const { value } = register.declarator;
      if (!value || this.started.has(register)) return [];
      this.started.add(register);
      return [[`${unfolding.nameOf(register)} = ${writer.copy.render(value.span)};`]];
    });
    const { declarations } = writer;
    return { logic, carry: { declarations, initials, loads, passes, ...this.clocking(clocked, writer) } };
  }

  /** Two `always @*` that share a loop variable would wake each other for ever. */
  private writerFor({ process, counters }: Clocked, keepsOwn = false): Writer {
    const { text, names, declarations: declared } = this.unfolding;
    const copy = this.unfolding.copy.branch();
    const declarations: string[] = [];
    const declare = (wish: string): string => {
      const name = names.take(wish);
      declarations.push(`integer ${name};`);
      return name;
    };
    for (const counter of counters) {
      const mentions = text.all('name').filter((name) => name.name === counter.name && declared.of(name) === counter);
      const own = mentions.filter((name) => text.ancestorsOf(name).includes(process));
      if (keepsOwn && own.length === mentions.length) continue;
      const fresh = declare(counter.name);
      for (const { span } of own) copy.replace(span, fresh);
    }
    const indices = new Map<number, string>();
    return { copy, declarations, wordIndex: (dimension) => entryOf(indices, dimension, () => declare('word')) };
  }

  private forEachWord(piece: Piece, writer: Writer, statement: (now: string, next: string) => string): string[] {
    const { register, target, loops, dimensions } = piece;
    const { copy } = writer;
    const indices = dimensions.map((_, at) => writer.wordIndex(at));
    const selects =
      (target ? copy.render({ start: rootOf(target).span.end, end: target.span.end }) : '') +
      indices.map((name) => `[${name}]`).join('');
    const heads = [
      ...loops.map(({ span, body }) => copy.render({ start: span.start, end: body.span.start }).trim()),
      ...dimensions.map((dimension, at) => {
        const [{ first, limit }, name] = [endsOf(dimension, this.unfolding), indices[at]];
        return `for (${name} = ${first}; ${name} ${limit}; ${name} = ${name} + 1)`;
      }),
    ];
    const innermost = statement(this.unfolding.nameOf(register) + selects, this.nextNames.get(register) + selects);
    return heads.reduceRight((lines, head) => governed(head, [lines], this.unfolding.step), [innermost]);
  }

  private nextStateLogic(clocked: Clocked, pieces: Piece[]): string[] {
    const { text, declarations } = this.unfolding;
    const { process, body, temporaries } = clocked;
    const writer = this.writerFor(clocked, true);
    const { copy } = writer;
    const unchanged = { ...writer, copy: copy.branch() };
    const assignments = findAll(process, 'assignment');
    const immediate = new Set(
      assignments.flatMap(({ operator, target }) => (operator === '<=' ? [] : declarations.writtenBy(target))),
    );
    const targets = new Set(assignments.flatMap(({ target }) => targetsOf(target).map(rootOf)));
    let readsSignal = false;
    for (const name of findAll(body, 'name')) {
      const declared = declarations.of(name);
      const next = declared && clocked.registers.includes(declared) && this.nextNames.get(declared);
      if (next && (targets.has(name) || immediate.has(declared))) copy.replace(this.typed(name.span), next);
      else readsSignal ||= declared?.declaration.role === 'signal' && !immediate.has(declared);
    }
    for (const { operator, at, value } of assignments) {
      if (operator !== '<=') continue;
      const delay = /^<=\s*#/.test(text.file.text.slice(at.start, value.span.start));
      copy.replace(delay ? { ...this.typed(at), end: value.span.start } : this.typed(at), delay ? '= ' : '=');
    }

    const holds = pieces
      .filter(({ register }) => !readsSignal || immediate.has(register) || !assignsWhole(body, register.name))
      .map((piece) => this.forEachWord(piece, unchanged, (now, next) => `${next} = ${now};`));
    const cleared = temporaries
      .filter(
        ({ name, declarator, scope }) =>
          !assignsWhole(scope.kind === 'block' ? scope : body, name) && declarator.unpacked.length === 0,
      )
      .filter(({ scope }) => scope.kind !== 'block' || scope === body)
      .map(({ name }) => [`${name} = 0;`]);
    return [...writer.declarations, ...this.opened(this.headFor(clocked), body, [...holds, ...cleared], copy)];
  }

  /** `always @*` does not wake for what a function reads behind its back, so such a process lists its signals. */
  private headFor({ body, registers, temporaries, counters }: Clocked): string {
    const { declarations, combinational } = this.unfolding;
    const unseen = signalsBehindCalls(body, declarations);
    if (unseen.length === 0 || combinational === 'always_comb') return combinational;
    const read = [...new Set([...registers, ...declarations.signalsIn(body), ...unseen])].filter(
      (each) => ![...temporaries, ...counters].includes(each) && !contains(body.span, each.declaration.span),
    );
    const array = read.find(({ declarator }) => declarator.unpacked.length > 0);
    if (array)
      throw new Unwritable(
        `a process reads the array '${array.name}', and calls a function that reads '${unseen[0].name}'`,
        body.span,
      );
    return `always @(${read.map((each) => this.unfolding.nameOf(each)).join(' or ')})`;
  }

  /** `body` as a combinational process that starts with `defaults`. */
  private opened(combinational: string, body: Statement, defaults: string[][], copy: Copy): string[] {
    const { text, step } = this.unfolding;
    if (body.kind !== 'block') return governed(combinational, [...defaults, copy.lines(body.span)], step);
    const [first] = body.statements;
    const indent = text.indentAt(first.span.start);
    const opener = text.tokenBefore(first.span.start)?.end ?? first.span.start;
    const isOnLines = text.startsLine(first.span.start);
    const added = defaults.flat().map((line) => (isOnLines ? `\n${indent}${line}` : ` ${line}`));
    copy.insert(isOnLines ? text.file.lineEnd(opener) : opener, added.join(''));
    const [head, ...rest] = copy.lines(body.span);
    return [`${combinational} ${head}`, ...rest];
  }

  private clocking(clocked: Clocked, { copy }: Writer): Pick<Carry, 'head' | 'resets'> {
    const { text, declarations } = this.unfolding;
    const { events, registers, process } = clocked;
    for (const { target, at, operator } of findAll(process, 'assignment')) {
      const written = declarations.writtenBy(target);
      if (operator === '=' && written.some((each) => registers.includes(each))) copy.replace(at, '<=');
      this.divertSupplied(targetsOf(target).map(rootOf), copy);
    }
    const resets = asyncArmsOf(clocked, text).map(({ condition, isNegated, statement }): [string, string[][]] => {
      const inner =
        statement.kind === 'block' && statement.declarations.length === 0 ? statement.statements : [statement];
      const written = copy.render(condition.span);
      const test = !isNegated ? written : condition.kind === 'name' ? `!${written}` : `!(${written})`;
      return [test, inner.map(({ span }) => copy.lines(span))];
    });
    const edges = events.map(({ edge, signal }) => `${edge} ${copy.render(signal.span)}`).join(' or ');
    // A variable of an `always_ff` may have no `initial`.
    const hasInitial = registers.some(({ declarator }) => declarator.value);
    return { head: `${hasInitial ? 'always' : process.keyword} @(${edges})`, resets };
  }

  /** Only the first sample has flip-flops to give a power-up value to. */
  private confine(process: Process): void {
    const { declarations, index, step } = this.unfolding;
    const targets = findAll(process, 'assignment').flatMap(({ target }) => targetsOf(target).map(rootOf));
    if (!targets.flatMap((target) => declarations.of(target) ?? []).some((each) => this.nextNames.has(each))) return;
    const copy = this.unfolding.copy.branch();
    this.divertSupplied(targets, copy);
    this.unfolding.replaceItem(process, governed(`if (${index} == 0)`, [copy.lines(process.span)], step));
  }

  /** Nothing reads the next value of a supplied register, so what assigns to that goes as dead code. */
  private divertSupplied(targets: Expression[], copy: Copy): void {
    for (const target of targets) {
      const declared = this.unfolding.declarations.of(target);
      const next = declared && this.supplied.has(declared) && this.nextNames.get(declared);
      if (next) copy.replace(target.span, next);
    }
  }

  private typed(span: Span): Span {
    if (span.origin !== 'typed') throw new Unwritable('a macro assigns some of its registers', span);
    return span;
  }
}
