import type { Node } from '../circuit/circuit';
import type { Link } from '../moves/moveSpace';
import { entryOf, groupBy } from '../support/collections';
import { applyEdits, contains, textOf, type Span, type TextEdit } from '../support/source';
import type { Expression } from '../syntax/ast';
import { DeclarationEdits, type NewItem } from './declarationEdits';
import type { EditableModule, Root } from './editableModule';
import { wordsIn } from './moduleText';
import { Names } from './names';
import { Obstacle, obstacleAt, Stages, type Stage } from './stages';
import { StatementEdits } from './statementEdits';
import { ValueTexts } from './valueTexts';
import { writesOf, type WrittenRegister } from './writtenRegisters';

/** A retiming as an edit of the module's file. */
export interface Rewrite {
  edits: TextEdit[];
  /** Each with a node that it crosses. */
  removed: { register: Node; crossed: Node }[];
  /** Each holds what `source` was in the old circuit, `cyclesLate` cycles before. */
  added: { name: string; source: Node; crossed: Node; cyclesLate: number; hasEnable: boolean }[];
  /** Signals that keep their names, but not their timing. */
  shifted: { name: string; cyclesLate: number }[];
}

interface Replacement {
  span: Span;
  text: string;
  /** The node whose expression it takes the place of. */
  node: Node;
}

class Writer {
  private readonly names: Names;
  private readonly stageNames = new Map<Stage, string>();
  private readonly wires = new Map<Root, string>();
  private readonly replacements: Replacement[] = [];
  /** Text that is removed or written anew, with all the replacements within it. */
  private readonly rewritten: Span[] = [];
  private readonly statements: StatementEdits;
  private readonly declarations: DeclarationEdits;

  constructor(
    private readonly module: EditableModule,
    private readonly stages: Stages,
  ) {
    const { reads } = module.elaboration.bindings;
    const sources = new Map(
      module.space.links.flatMap(({ from, to }) =>
        to && reads.has(to) ? [[reads.get(to)?.syntax, from] as const] : [],
      ),
    );
    this.names = new Names(module, (name: Expression) => {
      const source = sources.get(name);
      return source && module.rootAt(source);
    });
    this.statements = new StatementEdits(module.text);
    this.declarations = new DeclarationEdits(module.text);
  }

  write(): Rewrite {
    const { stages } = this;
    // In the order that data flows through them.
    const added = stages
      .added()
      .sort(
        (a, b) =>
          Number(b.origin === 'forward') - Number(a.origin === 'forward') ||
          b.layer - a.layer ||
          a.source.id - b.source.id,
      );
    const values = new ValueTexts(stages, this.names, (stage) => this.rootOf(stage));
    for (const stage of added.toSorted((a, b) => a.source.id - b.source.id)) this.nameOf(stage);
    this.findWires();
    for (const link of this.module.space.links) this.replaceUse(link);
    const removed = stages.removed();
    for (const { pattern } of removed) this.removeRegister(pattern);
    for (const [stage] of stages.kept) if (stage.origin === 'old') this.updateRegister(stage);

    // Spelling all values first lets each use a constant that a later one brings.
    for (const stage of added) stage.pattern.resets.forEach((reset, index) => reset && values.of(stage, index));
    const items = added.map((stage) => this.addRegister(stage, removed, values));
    const edits = this.finishStatements();
    for (const item of [...this.wireItems(), ...items.toReversed()]) this.declarations.add(item);
    for (const { name, text, stage } of values.constants.toReversed())
      this.declarations.add({
        kind: 'constant',
        name,
        text,
        near: items[0].near,
        refuse: (reason) => obstacleAt(added.includes(stage) ? stage : added[0], reason),
      });
    return {
      edits: [...edits, ...this.declarations.finish()].filter(
        ({ start, end, text }) => this.module.text.file.text.slice(start, end) !== text,
      ),
      removed: removed.map((stage) => ({ register: stage.pattern.node, crossed: stages.crossedBy(stage) })),
      added: added.map((stage) => ({
        name: this.nameOf(stage),
        source: stage.source,
        crossed: stage.crossed,
        cyclesLate: stages.depthOf(stage) + stages.lagOf(stage.source),
        hasEnable: stage.pattern.resets.includes(undefined),
      })),
      shifted: this.shiftedSignals(),
    };
  }

  private shiftedSignals(): Rewrite['shifted'] {
    const nets = [...new Set(this.module.space.links.map(({ from }) => from))].flatMap((node) => {
      const root = this.module.rootAt(node);
      const name = root?.kind === 'net' ? root.signal.name : root && this.wires.get(root);
      const wasRegister = root?.kind === 'load' && name === root.register.signal.name;
      const cyclesLate = this.stages.lagOf(node) - Number(wasRegister);
      return name !== undefined && (root?.kind === 'net' || wasRegister) ? [{ name, cyclesLate }] : [];
    });
    return nets.filter(({ cyclesLate }) => cyclesLate !== 0);
  }

  private rootOf({ source }: Pick<Stage, 'source'>): Root {
    const root = this.module.rootAt(source);
    if (!root) throw new Error(`A register landed after a ${source.op} node, where the text has no place for one.`);
    return root;
  }

  private nameOf(stage: Stage): string {
    if (stage.origin === 'old') return stage.pattern.signal.name;
    return entryOf(this.stageNames, stage, () => this.names.stage(this.rootOf(stage), this.stages.depthOf(stage)));
  }

  /** What a register loads needs a name of its own once anything but one register reads it. */
  private findWires(): void {
    for (const [source, links] of groupBy(this.module.space.links, (link) => link.from)) {
      const root = this.module.rootAt(source);
      const firsts = new Set(links.map((link) => this.stages.finalOn(link).at(0)));
      if (root?.kind !== 'load' || (firsts.size === 1 && !firsts.has(undefined))) continue;
      const { name } = root.register.signal;
      const stays = [...this.stages.kept.keys()].some(
        (stage) => stage.origin === 'old' && stage.pattern === root.register,
      );
      this.wires.set(root, this.names.wire(stays ? `${name}_q` : name));
    }
  }

  private replaceUse(link: Link): void {
    const { reads, expressions } = this.module.elaboration.bindings;
    const root = this.module.rootAt(link.from);
    const last = this.stages.finalOn(link).at(-1);
    const read = link.to && this.module.isEditableRead(link.to) ? reads.get(link.to) : undefined;
    const span = root?.kind === 'expression' ? last && expressions.get(link.from)?.outer : read?.syntax.span;
    if (!root || !span) return;
    const text = last ? this.nameOf(last) : this.valueOf(root);
    const isUnchanged = read?.syntax.kind === 'name' && read.syntax.name === text;
    if (!isUnchanged && !this.replacements.some((each) => each.span === span))
      this.replacements.push({ span, text: spelled(text), node: link.from });
  }

  /** The undelayed value of a root, as text. */
  private valueOf(root: Root): string {
    if (root.kind === 'net') return root.signal.name;
    const syntax =
      root.kind === 'load'
        ? root.register.load.value
        : this.module.elaboration.bindings.expressions.get(root.node)?.syntax;
    return this.wires.get(root) ?? (syntax ? this.render(syntax.span, root.node) : '');
  }

  private loadOf(stage: Stage): string {
    const before = this.stages.kept.get(stage);
    const root = this.rootOf(stage);
    return before ? spelled(this.nameOf(before)) : root.kind === 'net' ? spelled(root.signal.name) : this.valueOf(root);
  }

  private outermost(replacements: Replacement[]): Replacement[] {
    return replacements.filter(
      (inner) => !replacements.some((outer) => outer !== inner && contains(outer.span, inner.span)),
    );
  }

  /** The text of a span with its replacements, but for the one that stands for `own` itself. */
  private render(span: Span, own?: Node): string {
    const isOwn = (each: Replacement): boolean => each.node === own && this.module.rootAt(own)?.kind === 'expression';
    const inside = this.outermost(this.replacements.filter((each) => contains(span, each.span) && !isOwn(each)));
    return applyEdits(
      textOf(span),
      inside.map((each) => ({ start: each.span.start - span.start, end: each.span.end - span.start, text: each.text })),
    );
  }

  private removeRegister(register: WrittenRegister): void {
    for (const write of writesOf(register)) {
      this.statements.remove(write);
      this.rewritten.push(write.value.span);
    }
    this.declarations.remove(register.declaration, register.declarator);
  }

  private updateRegister(stage: Stage): void {
    const { load } = stage.pattern;
    const text = this.loadOf(stage);
    if (text === textOf(load.value.span) || `(${text})` === textOf(load.value.span)) return;
    if (
      !this.declarations.isVisibleAt(text, load.statement.span.start) &&
      this.declarations.isVisibleAt(textOf(load.value.span), load.statement.span.start)
    )
      throw this.obstacleFor(stage.source, `'${stage.pattern.signal.name}' would use a name before its declaration`);
    this.statements.setValue(load, text);
    this.rewritten.push(load.value.span);
  }

  private obstacleFor(source: Node, reason: string): Obstacle {
    const moved =
      [source, ...this.module.space.links.flatMap(({ from, to }) => (from === source && to ? [to] : []))].find(
        (node) => this.stages.lagOf(node) !== 0,
      ) ?? source;
    const lag = this.stages.lagOf(moved);
    return new Obstacle(moved, lag > 0 ? 'backward' : 'forward', Math.max(0, Math.abs(lag) - 1), reason);
  }

  /** A new register is written beside an old one of its class: best, in the place of one that goes. */
  private addRegister(stage: Stage, removed: Stage[], values: ValueTexts): NewItem {
    const { space, registers, text } = this.module;
    const processOf = ({ load }: WrittenRegister): unknown => text.ancestorsOf(load.statement).at(-1);
    const byPosition = (a: WrittenRegister, b: WrittenRegister): number =>
      a.load.target.span.start - b.load.target.span.start;
    const leaving = removed
      .map(({ pattern }) => pattern)
      .filter((each) => processOf(each) === processOf(stage.pattern))
      .sort(byPosition);
    const load = this.loadOf(stage);
    const resets = stage.pattern.resets.map((reset, index) => reset && values.of(stage, index));
    const model = [...leaving, stage.pattern, ...[...registers.values()].sort(byPosition)].find(
      (each) =>
        space.classOf(each.node) === this.stages.classOf(stage) &&
        this.declarations.isVisibleAt([load, ...resets].join(' '), each.load.statement.span.start),
    );
    if (!model)
      throw obstacleAt(
        stage,
        'no process with the right clock, enable and reset comes after the declarations that it needs',
      );

    const name = this.nameOf(stage);
    const side = stage.origin === 'forward' || leaving.includes(model) ? 'after' : 'before';
    this.statements.add(model.load, side, name, load);
    // One statement may serve as the reset for two guards.
    for (const [write, value] of new Map(
      model.resets.map((write, index) => [write?.target, [write, resets[index]] as const]),
    ).values())
      if (write && value) this.statements.add(write, side, name, value);
    const initial = values.initial(stage);
    if (initial !== undefined && model.initialWrite) this.statements.add(model.initialWrite, side, name, initial);
    return {
      kind: 'register',
      name,
      refuse: (reason) => obstacleAt(stage, reason),
      near: model.declaration,
      type: this.rootOf(stage).type,
      value: model.initialWrite ? undefined : initial,
    };
  }

  private finishStatements(): TextEdit[] {
    const { edits, emptied } = this.statements.finish();
    for (const process of emptied) this.declarations.removeItem(process);
    const gone = [...this.rewritten, ...emptied.map(({ span }) => span)];
    const survives = ({ span }: Replacement): boolean =>
      !gone.some((outer) => contains(outer, span)) &&
      !edits.some(({ start, end }) => start <= span.start && span.end <= end);
    const all = [
      ...edits,
      ...this.outermost(this.replacements)
        .filter(survives)
        .map(({ span: { start, end }, text }) => ({ start, end, text })),
    ];
    for (const { start, text } of all) this.declarations.noteUses(text, start);
    for (const [root, name] of this.wires)
      if (root.kind === 'load' && name === root.register.signal.name)
        for (const read of root.register.signal.reads)
          if (read.id >= 0) this.declarations.noteUses(name, read.site.span.start);
    return all;
  }

  /** Those that others read come later. */
  private wireItems(): NewItem[] {
    const wires = [...this.wires].flatMap(([root, name]) =>
      root.kind === 'load' ? [{ root, name, value: this.render(root.register.load.value.span) }] : [],
    );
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

const spelled = (name: string): string => (/^[a-zA-Z_][\w$]*$/.test(name) ? name : `\\${name} `);

/** Writes `lags` as an edit. Throws an `Obstacle` for a move that turns out to have no spelling. */
export function writeRetiming(module: EditableModule, lags: Int32Array): Rewrite {
  return new Writer(module, new Stages(module, lags)).write();
}
