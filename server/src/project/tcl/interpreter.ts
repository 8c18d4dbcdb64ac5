import path from 'node:path';
import type { SourceFile, Span } from '../../support/source';
import { evaluateExpression, isTrue, numberOf } from './expression';
import {
  elementsOf,
  listOf,
  MAX_TCL_NESTING,
  Parser,
  TclError,
  TclSyntaxError,
  type Command,
  type Part,
} from './syntax';

const MAX_TCL_STEPS = 500_000;
/** Of all the values that one reading makes. */
const MAX_TCL_CHARACTERS = 64_000_000;

/** What a script can reach. Nothing else is: no program runs, and no file is written. */
export interface Host {
  /** Undefined for a command that the host does not have. */
  commandNamed(name: string): ((values: string[], span: Span) => string | void) | undefined;
  /** A file that `source` names. */
  read(file: string): SourceFile | undefined;
  environment: Record<string, string | undefined>;
  /** A statement was left out. */
  skipped(statement: Span, error: TclError): void;
}

interface Argument {
  value: string;
  body?: Span;
}

/** Leaves a loop, a procedure or a file. */
class Jump extends Error {
  constructor(
    readonly kind: string,
    readonly value = '',
  ) {
    super(kind);
  }
}

class Exhausted extends Error {}

/** A variable that could not be worked out holds the reason, which matters only if it is used. */
type Variables = Map<string, string | TclError>;

function formatted([pattern = '', ...values]: string[]): string {
  return pattern.replace(/%(0?)(\d{0,2})(?:\.(\d\d?))?([dfs%])/g, (...match: (string | undefined)[]) => {
    const [, zero, width, digits = '6', kind] = match;
    if (kind === '%') return kind;
    const value = values.shift() ?? '';
    const text = kind === 's' ? value : numberOf(value).toFixed(kind === 'd' ? 0 : Number(digits));
    return text.padStart(Number(width), zero ? '0' : ' ');
  });
}

/** Commands that only compute. A space joins a command to its subcommand. */
const PURE = new Map<string, (values: string[]) => string>([
  ['list', listOf],
  [
    'concat',
    (values) =>
      values
        .map((each) => each.trim())
        .join(' ')
        .trim(),
  ],
  ['llength', ([list = '']) => String(elementsOf(list).length)],
  ['lindex', ([list = '', index = '0']) => elementsOf(list).at(index === 'end' ? -1 : numberOf(index)) ?? ''],
  ['join', ([list = '', separator = ' ']) => elementsOf(list).join(separator)],
  ['format', formatted],
  ['string equal', ([a, b]) => String(Number(a === b))],
  ['file dirname', ([file = '']) => path.dirname(file)],
  ['file normalize', ([file = '']) => path.normalize(file)],
  [
    'file join',
    (parts) =>
      path.join(
        ...parts.slice(
          Math.max(
            0,
            parts.findLastIndex((each) => path.isAbsolute(each)),
          ),
        ),
      ),
  ],
]);

/** Reads the Tcl that constraint files are written in: variables, `expr`, lists, `if`, loops, procedures, `source`. */
export class Interpreter {
  private readonly globals: Variables = new Map();
  private frame = { variables: this.globals, shared: new Set<string>() };
  private readonly procedures = new Map<string, { parameters: string[][]; body: Argument }>();
  private readonly files: SourceFile[] = [];
  private steps = 0;
  private characters = 0;
  private depth = 0;
  private statementSpan: Span | undefined;

  constructor(private readonly host: Host) {}

  run(file: SourceFile): void {
    try {
      this.source(file);
    } catch (error) {
      if (!(error instanceof Exhausted) || !this.statementSpan) throw error;
      this.host.skipped(this.statementSpan, new TclSyntaxError(error.message, this.statementSpan));
    }
  }

  private source(file: SourceFile): void {
    this.files.push(file);
    try {
      this.script({ file, start: 0, end: file.text.length, origin: 'typed' });
    } catch (error) {
      if (!(error instanceof Jump)) throw error;
    } finally {
      this.files.pop();
    }
  }

  /** A statement that fails costs only itself. */
  private script(body: Span | undefined): string {
    if (!body) throw new TclError('A body that does not stand in braces is not supported.');
    const parser = new Parser(body.file, body.start, body.end);
    for (let result = ''; ;) {
      let command: Command | undefined;
      try {
        command = parser.command();
        if (!command) return result;
        this.statementSpan = command.span;
        result = this.execute(command, true);
      } catch (error) {
        if (!(error instanceof TclError)) throw error;
        const span = command?.span ?? error.span ?? body;
        this.host.skipped(span, command && error instanceof TclSyntaxError ? new TclError(error.message) : error);
        if (!command) return '';
        result = '';
      }
    }
  }

  private step(): void {
    if (++this.steps > MAX_TCL_STEPS)
      throw new Exhausted(`The constraints take more than ${MAX_TCL_STEPS} steps to read.`);
  }

  private counted(value: string): string {
    this.characters += value.length;
    if (this.characters > MAX_TCL_CHARACTERS) throw new Exhausted('The constraints make too much text.');
    return value;
  }

  private readonly substitute = (parts: Part[]): string =>
    parts
      .map((part) => {
        if (typeof part === 'string') return this.counted(part);
        if ('script' in part) return this.counted(part.script.map((each) => this.execute(each, false)).at(-1) ?? '');
        return this.counted(this.get(part.index ? `${part.variable}(${this.substitute(part.index)})` : part.variable));
      })
      .join('');

  private variablesFor(name: string): Variables {
    return name.startsWith('::') || this.frame.shared.has(name.replace(/\(.*/s, ''))
      ? this.globals
      : this.frame.variables;
  }

  private find(name: string): string | TclError | undefined {
    const { environment } = this.host;
    const outside = /^(?:::)?env\((.*)\)$/.exec(name)?.[1] ?? '';
    const inherited = Object.hasOwn(environment, outside) ? environment[outside] : undefined;
    return this.variablesFor(name).get(name.replace(/^::/, '')) ?? inherited;
  }

  private get(name: string): string {
    const value = this.find(name) ?? new TclError(`The variable '${name}' is not set.`);
    if (value instanceof TclError) throw value;
    return value;
  }

  private set<T extends string | TclError>(name: string, value: T): T {
    this.variablesFor(name).set(name.replace(/^::/, ''), value);
    return value;
  }

  private execute({ words, span }: Command, isStatement: boolean): string {
    this.step();
    const given: Argument[] = [];
    try {
      if (++this.depth > MAX_TCL_NESTING) throw new Exhausted(`Commands nest more than ${MAX_TCL_NESTING} deep.`);
      for (const { parts, body, isSpread } of words) {
        const value = this.substitute(parts);
        for (const each of isSpread ? elementsOf(value) : [value]) given.push({ value: each, body });
      }
      const name = given.at(0)?.value ?? '';
      const result = this.call(name, given.slice(1), span);
      // A statement for some other purpose is none of our business, but a value that we lack is.
      if (result === undefined && !isStatement) throw new TclError(`The command '${name}' is not supported.`);
      return result ?? '';
    } catch (error) {
      if (error instanceof TclError && isStatement) error.span ??= span;
      const assigns = given.length > 1 && ['set', 'lappend', 'append', 'incr'].includes(given[0].value);
      if (error instanceof TclError && assigns) this.set(given[1].value, error);
      throw error;
    } finally {
      this.depth--;
    }
  }

  private call(name: string, given: Argument[], span: Span): string | undefined {
    const values = given.map(({ value }) => value);
    const procedure = this.procedures.get(name);
    if (procedure) return this.invoke(procedure.parameters, procedure.body, values);
    const hosted = this.host.commandNamed(name);
    if (hosted) return hosted(values, span) ?? '';
    return (
      PURE.get(name)?.(values) ??
      PURE.get(`${name} ${values[0]}`)?.(values.slice(1)) ??
      this.accessVariable(name, values) ??
      this.control(name, given)
    );
  }

  private accessVariable(command: string, [name = '', ...rest]: string[]): string | undefined {
    const present = (fallback: string): string => (this.find(name) === undefined ? fallback : this.get(name));
    switch (command) {
      case 'set':
        return rest.length > 0 ? this.set(name, rest[0]) : this.get(name);
      case 'incr':
        return this.set(name, String(numberOf(present('0')) + numberOf(rest[0] ?? '1')));
      case 'append':
        return this.set(name, this.counted(present('') + rest.join('')));
      case 'lappend':
        return this.set(name, this.counted(`${present('')} ${listOf(rest)}`.trim()));
      case 'unset':
        for (const each of [name, ...rest]) this.variablesFor(each).delete(each.replace(/^::/, ''));
        return '';
      case 'global':
        for (const each of [name, ...rest]) this.frame.shared.add(each);
        return '';
      case 'info':
        if (name === 'script') return this.files.at(-1)?.path;
        return name === 'exists' ? String(Number(this.find(rest[0] ?? '') !== undefined)) : undefined;
      default:
        return undefined;
    }
  }

  private holds(condition: Argument | undefined): boolean {
    return isTrue(evaluateExpression(this.counted(condition?.value ?? ''), this.substitute));
  }

  private control(command: string, given: Argument[]): string | undefined {
    const [first, second, third, fourth] = [0, 1, 2, 3].map((index) => given.at(index));
    switch (command) {
      case 'expr':
        return evaluateExpression(given.map(({ value }) => value).join(' '), this.substitute);
      case 'if': {
        const arms = given.filter(({ value, body }) => body || !['then', 'elseif', 'else'].includes(value));
        for (let index = 0; index + 1 < arms.length; index += 2)
          if (this.holds(arms[index])) return this.script(arms[index + 1].body);
        return arms.length % 2 === 1 ? this.script(arms[arms.length - 1].body) : '';
      }
      case 'foreach':
      case 'foreach_in_collection':
        return this.forEach(given);
      case 'for':
        for (this.script(first?.body); this.holds(second) && this.iterate(fourth);) this.script(third?.body);
        return '';
      case 'while':
        while (this.holds(first) && this.iterate(second));
        return '';
      case 'catch':
        this.script(first?.body);
        return '0';
      case 'proc':
        if (first && second && third)
          this.procedures.set(first.value, { parameters: elementsOf(second.value).map(elementsOf), body: third });
        return '';
      case 'return':
      case 'break':
      case 'continue':
        throw new Jump(command, first?.value);
      case 'source':
      case 'read_sdc':
      case 'read_xdc':
        return this.include(given.at(-1)?.value ?? '');
      default:
        return undefined;
    }
  }

  private forEach(given: Argument[]): string {
    const lists = given.slice(0, -1).map(({ value }) => elementsOf(value).reverse());
    const pairs = lists.flatMap((list, index) =>
      index % 2 === 1 ? [{ names: lists[index - 1].reverse(), list }] : [],
    );
    while (pairs.some(({ list }) => list.length > 0)) {
      for (const { names, list } of pairs) for (const name of names) this.set(name, list.pop() ?? '');
      if (!this.iterate(given.at(-1))) break;
    }
    return '';
  }

  /** False once the loop has been left. */
  private iterate(body: Argument | undefined): boolean {
    this.step();
    this.counted(body?.value ?? '');
    try {
      this.script(body?.body);
      return true;
    } catch (error) {
      if (error instanceof Jump && error.kind !== 'return') return error.kind === 'continue';
      throw error;
    }
  }

  private invoke(parameters: string[][], body: Argument, values: string[]): string {
    const outer = this.frame;
    const variables: Variables = new Map(
      parameters.map(([name, fallback = ''], index) => [
        name,
        name === 'args' ? listOf(values.slice(index)) : (values[index] ?? fallback),
      ]),
    );
    this.frame = { variables, shared: new Set() };
    this.counted(body.value);
    try {
      return this.script(body.body);
    } catch (error) {
      if (error instanceof Jump) return error.value;
      throw error;
    } finally {
      this.frame = outer;
    }
  }

  /** A tool starts the path at its working folder, which is likely to be the file's own or one above it. */
  private include(written: string): string {
    const own = path.dirname(this.files[this.files.length - 1].path);
    for (const folder of ['.', '..', '../..']) {
      const file = this.host.read(path.resolve(own, folder, written));
      if (!file) continue;
      if (this.files.includes(file)) throw new TclError(`'${written}' reads itself.`);
      this.counted(file.text);
      this.source(file);
      return '';
    }
    throw new TclError(`Cannot find '${written}'.`);
  }
}
