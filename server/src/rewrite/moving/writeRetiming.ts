import { registerOf, type Node } from '../../circuit/circuit';
import { typeOf } from '../../elaborate/expressions/sizing';
import type { Link } from '../../moves/moveSpace';
import { groupBy } from '../../support/collections';
import { textOf, type Span, type TextEdit } from '../../support/source';
import { simpleName } from '../reading/blindSpots';
import { DeclarationEdits, type NewItem } from '../text/declarationEdits';
import { pieceOf, type EditableModule, type Root } from '../reading/editableModule';
import { findHeirs } from './heirs';
import { spelled, wordsIn } from '../text/moduleText';
import { NewRegisters } from './newRegisters';
import { Replacements } from '../text/replacements';
import { StageNames } from './stageNames';
import { Obstacle, obstacleAt, oldCopyOf, Stages, type Stage } from './stages';
import { StatementEdits } from '../text/statementEdits';
import { ValueTexts, type ValueRules } from '../values/valueTexts';
import { isReset, writesOf, type WrittenRegister } from '../reading/writtenRegisters';

/** A retiming as an edit of the module's file. */
export interface Rewrite {
  edits: TextEdit[];
  /** Each with a node that it crosses. */
  removed: { register: Node; crossed: Node }[];
  /** Old registers that some reader no longer goes through. */
  consumed: WrittenRegister[];
  /** Each holds what `source` was in the old circuit, `cyclesLate` cycles before. */
  added: {
    name: string;
    source: Node;
    crossed: Node;
    cyclesLate: number;
    copyOf?: { name: string; cyclesLate: number };
    hasEnable: boolean;
    hasReset: boolean;
  }[];
  /** Signals that keep their names, but not their timing. */
  shifted: { name: string; cyclesLate: number }[];
}

const oneOfEach = <T>(values: Iterable<T>, keyOf: (value: T) => unknown): T[] =>
  [...groupBy(values, keyOf).values()].map(([first]) => first);

class Writer {
  private readonly names: StageNames;
  /** What a register loads, where that now needs a name of its own. */
  private readonly wires = new Map<object, { root: Root & { kind: 'load' }; name: string }>();
  private readonly replacements = new Replacements();
  /** Text that is removed or written anew, with all the replacements within it. */
  private readonly rewritten: Span[] = [];
  /** Names that give way to what their register loaded. */
  private readonly copies: { span: Span; root: Root }[] = [];
  private readonly slots: TextEdit[] = [];
  private readonly statements: StatementEdits;
  private readonly declarations: DeclarationEdits;

  constructor(
    private readonly module: EditableModule,
    private readonly stages: Stages,
  ) {
    this.names = new StageNames(module, stages);
    this.statements = new StatementEdits(module.text, (span) => this.replacements.within(span).length > 0);
    this.declarations = new DeclarationEdits(module.text);
  }

  write(rules: ValueRules): Rewrite {
    const { module, stages, names, statements, declarations } = this;
    const values = new ValueTexts(stages, names, rules);
    const heirs = findHeirs(stages, names, values);
    for (const [heir, old] of heirs) names.bequeath(old, heir);
    const added = names.added.filter((stage) => !heirs.has(stage));
    const kept = oneOfEach(
      [...stages.kept.keys(), ...heirs.values()].filter(({ origin }) => origin === 'old'),
      ({ pattern }) => pattern.declarator,
    );
    const staying = new Set(kept.map(({ pattern }) => pattern.declarator));
    const removed = oneOfEach(stages.removed(), ({ pattern }) => pattern.declarator).filter(
      ({ pattern }) => !staying.has(pattern.declarator),
    );
    this.findWires(staying);
    for (const link of module.space.links) this.replaceUse(link);
    for (const { span, root } of this.copies.sort((a, b) => a.root.node.id - b.root.node.id))
      this.replacements.add(span, this.valueOf(root));
    for (const { pattern } of removed) this.removeRegister(pattern);
    for (const stage of kept) this.updateRegister(stage);

    // Spelling all values first lets each use a constant that a later one brings.
    for (const stage of added)
      stage.pattern.resets.forEach((_, index) => isReset(stage.pattern.node, index) && values.of(stage, index));
    const leaving = new Set(removed.map(({ pattern }) => pattern));
    const registers = new NewRegisters({ module, stages, names, values, statements, declarations, leaving });
    const items = added.map((stage) => registers.add(stage, this.loadOf(stage)));
    registers.finish();
    const edits = this.finishStatements();
    for (const item of [...this.wireItems(), ...items.toReversed()]) declarations.add(item);
    for (const { name, text, stage } of values.constants.toReversed()) {
      const { near, home } = items[Math.max(0, added.indexOf(stage))];
      const refuse = (reason: string): Obstacle => obstacleAt(added.includes(stage) ? stage : added[0], reason);
      declarations.add({ kind: 'constant', name, text, near, home, refuse });
    }
    return {
      edits: [...edits, ...declarations.finish()].filter(
        ({ start, end, text }) => module.text.file.text.slice(start, end) !== text,
      ),
      removed: [...removed, ...heirs.values()].map((stage) => ({
        register: stage.pattern.node,
        crossed: stages.crossedBy(stage),
      })),
      consumed: [...new Set(stages.consumed().map(({ pattern }) => pattern))],
      added: names.added.map((stage) => ({
        name: names.of(stage),
        source: stage.source,
        crossed: stage.crossed,
        cyclesLate: stages.depthOf(stage) + stages.lagOf(stage.source),
        copyOf: oldCopyOf(stage),
        hasEnable: registerOf(stage.pattern.node).guards.some(({ value }) => value === undefined),
        hasReset: registerOf(stage.pattern.node).guards.some(({ value }) => value !== undefined),
      })),
      shifted: this.shiftedSignals(),
    };
  }

  private shiftedSignals(): Rewrite['shifted'] {
    const nets = this.module.space.links.flatMap(({ from }) => {
      const root = this.module.rootAt(from);
      return root?.kind === 'net' ? [{ name: simpleName(root.signal), cyclesLate: this.stages.lagOf(from) }] : [];
    });
    const wires = [...this.wires.values()].flatMap(({ root, name }) =>
      name === root.register.declarator.name ? [{ name, cyclesLate: this.stages.lagOf(root.node) - 1 }] : [],
    );
    return oneOfEach(
      [...nets, ...wires].filter(({ cyclesLate }) => cyclesLate !== 0),
      ({ name }) => name,
    );
  }

  /** What a register loads needs a name of its own once anything but one register reads it. */
  private findWires(staying: Set<object>): void {
    for (const [source, links] of groupBy(this.module.space.links, (link) => link.from)) {
      const root = this.module.rootAt(source);
      if (root?.kind !== 'load' || this.wires.has(root.register.value)) continue;
      const firsts = new Set(
        links.map((link) => this.stages.finalOn(link).at(0)).map((first) => first && this.names.of(first)),
      );
      const isSpelledOut = firsts.size === 1 && (!firsts.has(undefined) || this.isOnlyCopied(root, links));
      if (isSpelledOut && !links.some((link) => this.entersInstance(link, root))) continue;
      const { declarator, value } = root.register;
      const { names } = this.names;
      this.wires.set(value, {
        root,
        name: staying.has(declarator) ? names.next(declarator.name) : names.wire(declarator.name),
      });
    }
  }

  /** Whether a value goes to an existing flip-flop instance other than its own. A port gives no width to an expression. */
  private entersInstance(link: Link, { register }: Root & { kind: 'load' }): boolean {
    const first = this.stages.finalOn(link).at(0);
    const form = first?.origin === 'old' && first.pattern.value !== register.value ? first.pattern.form : undefined;
    return form?.kind === 'item' && form.drivesNet;
  }

  /** Whether all that reads a value is one assignment of the same width, which can as well spell it out. */
  private isOnlyCopied({ register }: Root & { kind: 'load' }, links: Link[]): boolean {
    const { elaboration, text, widths } = this.module;
    const reads = new Set(links.map(({ to }) => to && elaboration.bindings.reads.get(to)?.syntax));
    const [read] = reads;
    const statement = read && text.parentOf(read);
    if (reads.size > 1 || statement?.kind !== 'assignment' || statement.value !== read) return false;
    const { signal, value } = register;
    const isContinuous =
      text.parentOf(statement)?.kind === 'continuous' &&
      this.declarations.isVisibleAt(textOf(value.span), statement.span.start);
    const isAlongside =
      (isContinuous || text.processOf(statement) === text.processOf(value)) &&
      text.ancestorsOf(statement).every(({ kind }) => kind !== 'loop');
    return (
      isAlongside &&
      widths.areEqual(
        typeOf(statement.target, { ...elaboration.context, scope: signal.scope }).formula,
        signal.type.formula,
      )
    );
  }

  private replaceUse(link: Link): void {
    const { reads, expressions } = this.module.elaboration.bindings;
    const root = this.module.rootAt(link.from);
    const last = this.stages.finalOn(link).at(-1);
    const read = link.to && this.module.isEditableRead(link.to) ? reads.get(link.to) : undefined;
    const span = root?.kind === 'expression' ? last && expressions.get(link.from)?.outer : read?.syntax.span;
    if (!root || !span) return;
    if (!last && root.kind === 'load' && !this.wires.has(root.register.value))
      return void this.copies.push({ span, root });
    const name = last ? this.names.of(last) : root.kind === 'net' ? simpleName(root.signal) : this.valueOf(root);
    for (const follower of (link.to && this.module.followers.get(link.to)) ?? [])
      this.replacements.add(follower, spelled(name));
    if (read?.syntax.kind !== 'name' || read.syntax.name !== name)
      this.replacements.add(
        span,
        spelled(name),
        root.kind === 'expression' ? pieceOf(root, this.module.elaboration) : undefined,
      );
  }

  /** The undelayed value of a root, as text. */
  private valueOf(root: Root): string {
    if (root.kind === 'net') return spelled(simpleName(root.signal));
    if (root.kind === 'load')
      return this.wires.get(root.register.value)?.name ?? this.replacements.render(root.register.value.span);
    const syntax = this.module.elaboration.bindings.expressions.get(root.node)?.syntax;
    return syntax ? this.replacements.render(syntax.span, syntax) : '';
  }

  private loadOf(stage: Stage): string {
    const before = this.stages.kept.get(stage);
    return before ? spelled(this.names.of(before)) : this.valueOf(this.names.rootOf(stage));
  }

  private removeRegister({ form, declaration, declarator }: WrittenRegister): void {
    if (form.kind === 'item') {
      this.declarations.removeItem(form.item);
      this.rewritten.push(form.item.span);
    } else
      for (const write of writesOf(form)) {
        this.statements.remove(write);
        this.rewritten.push(write.value.span);
      }
    this.declarations.remove(declaration, declarator);
  }

  private updateRegister(stage: Stage): void {
    const { form, value, declarator } = stage.pattern;
    const [text, old] = [this.loadOf(stage), textOf(value.span)];
    if (text === old || `(${text})` === old) return;
    if (!this.declarations.isVisibleAt(text, value.span.start) && this.declarations.isVisibleAt(old, value.span.start))
      throw this.obstacleFor(stage.source, `'${declarator.name}' would use a name before its declaration`);
    if (form.kind === 'item') this.slots.push({ start: value.span.start, end: value.span.end, text });
    else this.statements.setValue(form.load, text);
    this.rewritten.push(value.span);
  }

  private obstacleFor(source: Node, reason: string): Obstacle {
    const readers = this.module.space.links.flatMap(({ from, to }) => (from === source && to ? [to] : []));
    const moved = [source, ...readers].find((node) => this.stages.lagOf(node) !== 0) ?? source;
    const lag = this.stages.lagOf(moved);
    return new Obstacle(moved, lag > 0 ? 'backward' : 'forward', Math.max(0, Math.abs(lag) - 1), reason);
  }

  private finishStatements(): TextEdit[] {
    const { edits, emptied } = this.statements.finish();
    for (const process of emptied) this.declarations.removeItem(process);
    const gone = [...this.rewritten, ...emptied.map(({ span }) => span), ...edits];
    const all = [...edits, ...this.slots, ...this.replacements.outside(gone)];
    for (const { start, text } of all) this.declarations.noteUses(text, start);
    for (const { root, name } of this.wires.values())
      if (name === root.register.declarator.name)
        for (const read of root.register.signal.reads)
          if (read.id >= 0) this.declarations.noteUses(name, read.site.span.start);
    return all;
  }

  /** Those that others read come later. */
  private wireItems(): NewItem[] {
    const wires = [...this.wires.values()].map((wire) => ({
      ...wire,
      value: this.replacements.render(wire.root.register.value.span),
    }));
    const ordered: typeof wires = [];
    while (wires.length > 0) {
      const index = wires.findIndex(
        ({ name }) => !wires.some((other) => other.name !== name && wordsIn(other.value).includes(name)),
      );
      ordered.push(...wires.splice(Math.max(0, index), 1));
    }
    return ordered.map(({ root, name, value }) => {
      const refuse = (reason: string): Obstacle => this.obstacleFor(root.node, reason);
      return { kind: 'wire', name, refuse, near: root.register.declaration, type: root.type, value };
    });
  }
}

/** Writes `lags` as an edit. Throws an `Obstacle` for a move that turns out to have no spelling. */
export function writeRetiming(module: EditableModule, lags: Int32Array, rules: ValueRules = {}): Rewrite {
  return new Writer(module, new Stages(module, lags)).write(rules);
}
