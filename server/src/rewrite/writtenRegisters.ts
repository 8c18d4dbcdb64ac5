import { dataOf, registerOf, type Node } from '../circuit/circuit';
import type { WriteBinding } from '../elaborate/bindings';
import type { Elaboration } from '../elaborate/elaborate';
import type { Signal } from '../elaborate/scope';
import { typeOf } from '../elaborate/sizing';
import { groupBy } from '../support/collections';
import { contains, textOf, type Span } from '../support/source';
import type { Declaration, Declarator, Expression } from '../syntax/ast';
import { findAll, rootOf, targetsOf } from '../syntax/walk';
import type { ModuleText } from './moduleText';
import type { RegisterType, RegisterTypes } from './registerTypes';
import type { Widths } from './widths';

export type Write = WriteBinding & { value: Expression };

/** A register whose text is plain enough to be removed, and to serve as the pattern for a new one. */
export interface WrittenRegister {
  node: Node;
  signal: Signal;
  type: RegisterType;
  declaration: Declaration;
  declarator: Declarator;
  load: Write;
  /** For each guard; undefined for an enable. */
  resets: (Write | undefined)[];
  initialWrite?: Write;
  /** The conditions around its statements that parameters or macros take part in. */
  parameterConditions: string;
}

export const writesOf = ({ load, resets, initialWrite }: WrittenRegister): Write[] =>
  [load, ...resets, initialWrite].flatMap((write) => write ?? []);

const PLAIN_ANCESTORS = new Set(['block', 'if', 'case', 'timed', 'process']);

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

  /** The register that is all of `signal`, or why its text cannot be edited. */
  read(signal: Signal, node: Node): WrittenRegister | string {
    const { bindings } = this.elaboration;
    const type = this.types.ofSignal(signal);
    const declared = signal.declarations.at(
      signal.declarations.length === 2 && signal.declarations[1].declaration.direction ? 0 : -1,
    );
    if (!type || !declared) return 'it is an array, has a type of its own, or is declared inside a block';
    const { declaration, declarator } = declared;
    if (!this.text.isEditable(declaration.span) || !this.text.isEditable(declarator.span))
      return 'it is declared by a macro or in an included file';
    if (declaration.attributes && node.pin !== false) return 'its declaration has an attribute';

    const load = this.plainWrite(bindings.writes.get(dataOf(node)));
    if (!load || load.statement.operator !== '<=') return 'it is not loaded by one plain `<=`';
    if (dataOf(node).value !== undefined) return 'it only ever loads a constant';
    const { guards } = registerOf(node);
    const resets = (bindings.guardWrites.get(node) ?? []).map(
      (write) => write && this.plainWrite(bindings.writes.get(write)),
    );
    if (resets.some((reset, index) => !reset && guards[index].value !== undefined))
      return 'it is not reset by a plain `<=` of its own';
    if (resets.some((reset) => reset && !this.isConstant(reset.value))) return 'its reset value comes from a signal';

    const [initial] = bindings.initialWrites.get(signal) ?? [];
    const initialWrite = initial && this.plainWrite(initial, true);
    const register = {
      node,
      signal,
      type,
      declaration,
      declarator,
      load,
      resets,
      initialWrite,
      parameterConditions: '',
    };
    const writes = new Set(writesOf(register).map(({ target }) => target));
    if (this.targetsByName.get(signal.name)?.length !== writes.size || (initialWrite && declarator.value))
      return 'it is assigned in more places than a load and its resets';
    return {
      ...register,
      parameterConditions: [load, ...resets]
        .flatMap((write) => (write ? this.parameterConditionsOf(write) : []))
        .join(),
    };
  }

  private plainWrite(write: WriteBinding | undefined, isInitial = false): Write | undefined {
    if (!write?.value || write.target.kind !== 'name') return undefined;
    const { statement, target, value } = write;
    const ancestors = this.text.ancestorsOf(statement);
    const isPlaced =
      ancestors.length > 0 &&
      ancestors.every(
        ({ kind }) => PLAIN_ANCESTORS.has(kind) && (!isInitial || kind === 'block' || kind === 'process'),
      );
    const isTyped =
      [statement.span, statement.at, target.span].every((span) => this.text.isEditable(span)) &&
      value.span.origin !== 'inexact';
    const isShadowed = ancestors.some((each) => each.kind === 'block' && each.declarations.length > 0);
    if (!isPlaced || !isTyped || isShadowed || !this.portable.has(value.span)) return undefined;
    if (statement.target === target) return { ...write, value };
    // In `{a, b} <= {c, d}` the pairs must line up at every parameter value.
    const { context } = this.elaboration;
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

  private isConstant(value: Expression): boolean {
    return findAll(value, 'name').every(
      (name) => name.package !== undefined || this.elaboration.context.scope.lookup(name)?.kind !== 'signal',
    );
  }

  /** The circuit shows what such a condition comes to now, but two registers are alike only if it is the same for both. */
  private parameterConditionsOf({ statement }: Write): string[] {
    const { scope } = this.elaboration.context;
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
