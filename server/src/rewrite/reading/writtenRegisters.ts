import { dataOf, registerOf, type Node } from '../../circuit/circuit';
import type { WriteBinding } from '../../elaborate/bindings';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { typeOf } from '../../elaborate/expressions/sizing';
import { groupBy } from '../../support/collections';
import { contains, textOf, type Span } from '../../support/source';
import type { Declaration, Declarator, Expression, Item, Process } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, withoutParentheses } from '../../syntax/walk';
import type { ModuleText } from '../text/moduleText';
import type { RegisterType, RegisterTypes } from './registerTypes';
import type { Widths } from './widths';

export type Write = WriteBinding & { value: Expression };

/** Assignments in a process. */
export interface StatementForm {
  kind: 'statements';
  process: Process;
  load: Write;
  /** For each guard; undefined for an enable. */
  resets: (Write | undefined)[];
  initialWrite?: Write;
}

/** A macro use or an instance. A copy with other text in these places is another register of its class. */
export interface ItemForm {
  kind: 'item';
  item: Item;
  target: Span;
  /** The value of a parameter that sets the width. */
  width?: Span;
  /** An instance's name. */
  label?: Span;
  /** Whether what it drives is a net, as opposed to a variable. */
  drivesNet: boolean;
}

/** A register whose text is plain enough to be removed, and to serve as the pattern for a new one. */
export interface WrittenRegister {
  node: Node;
  signal: Signal;
  type: RegisterType;
  declaration: Declaration;
  declarator: Declarator;
  /** What it loads: a wire, whose input is the value of `value`. */
  data: Node;
  /** Any further wires on the way from `data` to its signal. */
  inner: Node[];
  value: Expression;
  /** For each guard; undefined for an enable, and for a value that a macro or a module fixes. */
  resets: (Expression | undefined)[];
  initial?: Expression;
  form: StatementForm | ItemForm;
  /** The conditions around its statements that parameters or macros take part in. */
  parameterConditions: string;
}

export type Declared = Pick<WrittenRegister, 'signal' | 'type' | 'declaration' | 'declarator'>;

export const writesOf = ({ load, resets, initialWrite }: StatementForm): Write[] =>
  [load, ...resets, initialWrite].flatMap((write) => write ?? []);

export const itemOf = ({ form }: WrittenRegister): Item => (form.kind === 'item' ? form.item : form.process);

export const isReset = (register: Node, guard: number): boolean =>
  registerOf(register).guards[guard].value !== undefined;

const PLAIN_ANCESTORS = new Set(['block', 'if', 'case', 'timed']);

export class RegisterReader {
  private readonly targetsByName: Map<string, Expression[]>;
  private readonly portable: Set<Span>;

  constructor(
    private readonly elaboration: Elaboration,
    private readonly text: ModuleText,
    private readonly types: RegisterTypes,
    private readonly widths: Widths,
  ) {
    this.portable = new Set(
      [...elaboration.bindings.expressions.values()].filter(({ portable }) => portable).map(({ outer }) => outer),
    );
    const roots = text.all('assignment').flatMap(({ target }) => targetsOf(target).map(rootOf));
    this.targetsByName = groupBy(roots, (root) => (root.kind === 'name' ? root.name : ''));
  }

  /** The declaration that goes when the register does, or why it cannot be edited. */
  declared(signal: Signal): Declared | string {
    const type = this.types.ofSignal(signal);
    const declared = signal.declarations.at(
      signal.declarations.length === 2 && signal.declarations[1].declaration.direction ? 0 : -1,
    );
    if (!type || !declared) return 'it is an array, has a type with no name, or is declared inside a block';
    const { declaration, declarator } = declared;
    if (!this.text.isEditable(declaration.span) || !this.text.isEditable(declarator.span))
      return 'it is declared by a macro or in an included file';
    if (declaration.attributes && signal.net.pin !== false) return 'its declaration has an attribute';
    return { signal, type, declaration, declarator };
  }

  /** The register that is all of a signal, or why its text cannot be edited. */
  read(declared: Declared, node: Node): WrittenRegister | string {
    const { bindings } = this.elaboration;
    const { signal, declarator } = declared;
    const data = dataOf(node);
    const write = bindings.writes.get(data);
    const process = write && this.text.processOf(write.statement);
    const load = this.plainWrite(write);
    if (!process || !load || load.statement.operator !== '<=') return 'it is not loaded by one plain `<=`';
    if (data.value !== undefined) return 'it only ever loads a constant';
    const home = this.text.homeAt(declarator.span.start);
    if (this.text.homeAt(process.span.start) !== home) return 'it is assigned in another block than its own';
    const resets = (bindings.guardWrites.get(node) ?? []).map(
      (each) => each && this.plainWrite(bindings.writes.get(each)),
    );
    if (resets.some((reset, index) => !reset && isReset(node, index)))
      return 'it is not reset by a plain `<=` of its own';
    if (resets.some((reset) => reset && !this.isConstant(reset.value, signal)))
      return 'its reset value comes from a signal';

    const [initial] = bindings.initialWrites.get(signal) ?? [];
    const initialWrite = initial && this.plainWrite(initial, true);
    const form: StatementForm = { kind: 'statements', process, load, resets, initialWrite };
    const writes = new Set(writesOf(form).map(({ target }) => target));
    const targets = this.targetsByName.get(declarator.name)?.filter(({ span }) => contains(home.span, span));
    if (targets?.length !== writes.size || (initialWrite && declarator.value))
      return 'it is assigned in more places than a load and its resets';
    const register: WrittenRegister = {
      ...declared,
      node,
      data,
      inner: [],
      value: load.value,
      resets: resets.map((reset) => reset?.value),
      initial: declarator.value ?? initialWrite?.value,
      form,
      parameterConditions: [load, ...resets].flatMap((each) => (each ? this.parameterConditionsOf(each) : [])).join(),
    };
    return this.text.registerMacros().has(process) ? this.asMacro(register, form) : register;
  }

  private asMacro(register: WrittenRegister, { process, load, initialWrite }: StatementForm): WrittenRegister | string {
    const values = this.text.registerMacros().get(process) ?? [];
    const argumentOf = (syntax: Expression): Expression | undefined => {
      if (values.some(({ start, end }) => start === syntax.span.start && end === syntax.span.end)) return syntax;
      return syntax.kind === 'parentheses' ? argumentOf(syntax.inner) : undefined;
    };
    const [target, value] = [argumentOf(load.target), argumentOf(load.value)];
    if (!target || !value || initialWrite) return 'its macro does more than load one argument into another';
    const form: ItemForm = { kind: 'item', item: process, target: target.span, drivesNet: false };
    return {
      ...register,
      value,
      resets: register.resets.map((reset) => reset && argumentOf(reset)),
      form,
      parameterConditions: '',
    };
  }

  private plainWrite(write: WriteBinding | undefined, isInitial = false): Write | undefined {
    const process = write && this.text.processOf(write.statement);
    if (!write?.value || write.target.kind !== 'name' || !process) return undefined;
    const { statement, target, value, signal } = write;
    const ancestors = this.text.ancestorsOf(statement);
    const around = ancestors.slice(0, ancestors.indexOf(process));
    const isPlaced = around.every(({ kind }) => (isInitial ? kind === 'block' : PLAIN_ANCESTORS.has(kind)));
    const isTyped =
      this.text.registerMacros().has(process) ||
      ([statement.span, statement.at, target.span].every((span) => this.text.isEditable(span)) &&
        value.span.origin !== 'inexact');
    const locals = around.flatMap((each) => (each.kind === 'block' ? each.declarations : []));
    const isShadowed = locals.some(
      (local) => local.kind === 'import' || local.declarators.some(({ name }) => signal.scope.ownerOf(name)),
    );
    const isPortable = this.portable.has(value.span) || this.isPortablePattern(value);
    if (!isPlaced || !isTyped || isShadowed || !isPortable) return undefined;
    if (statement.target === target) return { ...write, value };
    // In `{a, b} <= {c, d}` the pairs must line up at every parameter value.
    const context = { ...this.elaboration.context, scope: signal.scope };
    const [targets, values] = [statement.target, statement.value].map((side) =>
      side.kind === 'concatenation' ? side.parts : [],
    );
    const linesUp =
      targets.includes(target) &&
      targets.every((part, index) =>
        this.widths.areEqual(typeOf(part, context).formula, typeOf(values[index], context).formula),
      );
    return linesUp ? { ...write, value } : undefined;
  }

  /** `'{a: x, default: 0}` takes its type from its target, so it has no node of its own. */
  private isPortablePattern(value: Expression): boolean {
    const inner = withoutParentheses(value);
    return (
      inner.kind === 'pattern' &&
      inner.items.every((item) => this.portable.has(item.value.span) || this.isPortablePattern(item.value))
    );
  }

  private isConstant(value: Expression, { scope }: Signal): boolean {
    return findAll(value, 'name').every((name) => name.package !== undefined || scope.lookup(name)?.kind !== 'signal');
  }

  /** The circuit shows what such a condition comes to now, but two registers are alike only if it is the same for both. */
  private parameterConditionsOf({ statement, signal: { scope } }: Write): string[] {
    return this.text.ancestorsOf(statement).flatMap((ancestor) => {
      if (ancestor.kind !== 'if' && ancestor.kind !== 'case') return [];
      const tests =
        ancestor.kind === 'if'
          ? [ancestor.condition]
          : [ancestor.selector, ...ancestor.items.flatMap(({ labels }) => labels)];
      const spelling = tests.map(({ span }) => textOf(span)).join();
      const varies =
        spelling.includes('`') ||
        findAll(tests, 'name').some((name) => name.package !== undefined || scope.lookup(name)?.kind !== 'signal');
      const arms = ancestor.kind === 'if' ? [ancestor.then] : ancestor.items.map(({ body }) => body);
      return varies ? [`${spelling} ${arms.findIndex(({ span }) => contains(span, statement.span))}`] : [];
    });
  }
}
