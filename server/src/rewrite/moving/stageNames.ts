import type { Node } from '../../circuit/circuit';
import { entryOf, Partition } from '../../support/collections';
import type { Expression } from '../../syntax/ast';
import { simpleName } from '../reading/blindSpots';
import { pieceOf, type EditableModule, type Root } from '../reading/editableModule';
import { Names, stripped } from '../text/names';
import { typeText } from '../reading/registerTypes';
import type { Stage, Stages } from './stages';

const REPEATS = /^(generate|loop|foreach|repeat)/;

/** What each stage is called. The copies that a generate loop makes of one are one register in the text. */
export class StageNames {
  readonly names: Names;
  /** The new registers in the order that data flows through them, with one stage standing for all of its copies. */
  readonly added: Stage[];
  private readonly firstCopies = new Map<Stage, Stage>();
  private readonly given = new Map<Stage, string>();
  private readonly ids = new Map<unknown, number>();
  private readonly families: Partition;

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
    this.families = new Partition(2 * module.registers.size);
    for (const { node, declarator } of module.registers.values())
      this.families.join(this.idOf(module.space.classOf(node)), this.idOf(declarator));

    const byKey = new Map<string, Stage>();
    for (const stage of stages.added())
      this.firstCopies.set(
        stage,
        entryOf(byKey, this.keyOf(stage), () => stage),
      );
    const lateness = (stage: Stage): number => this.registersBefore(stage);
    const placeOf = ({ source }: Stage): number => source.site.span.start;
    this.added = [...byKey.values()].sort((a, b) => a.source.id - b.source.id);
    for (const stage of this.added) this.given.set(stage, this.newName(stage));
    this.added.sort((a, b) => lateness(a) - lateness(b) || placeOf(a) - placeOf(b));
  }

  of(stage: Stage): string {
    return this.given.get(this.firstCopies.get(stage) ?? stage) ?? simpleName(stage.pattern.signal);
  }

  /** `heir` takes the name of `old`, which leaves. */
  bequeath(old: Stage, heir: Stage): void {
    this.given.set(heir, this.of(old));
  }

  rootOf({ source }: Pick<Stage, 'source'>): Root {
    const root = this.module.rootAt(source);
    if (!root) throw new Error(`A register landed after a ${source.op} node, where the text has no place for one.`);
    return root;
  }

  /** Classes that differ only as the copies of one register do, such as by each lane's enable, are one family. */
  familyOf(register: Node): number {
    return this.families.find(this.idOf(this.module.space.classOf(register)));
  }

  /** After the signal that it delays, or after the old register before it where that has a name of its own. */
  private newName(stage: Stage): string {
    const root = this.rootOf(stage);
    const before = this.stages.kept.get(stage);
    const own = before?.origin === 'old' ? before.pattern.declarator.name : undefined;
    return own && (stripped(own) === own || !stripped(own).startsWith(this.names.baseOf(root)))
      ? this.names.delayed(own)
      : this.names.stage(root, this.stages.depthOf(stage));
  }

  private idOf(thing: unknown): number {
    return entryOf(this.ids, thing, () => this.ids.size);
  }

  private keyOf(stage: Stage): string {
    const before = this.stages.kept.get(stage);
    const start = before ? this.keyOf(before) : this.idOf(this.valueKeyOf(stage));
    return `${start} ${stage.origin === 'old' ? `old${this.idOf(stage.pattern.declarator)}` : this.familyOf(stage.pattern.node)}`;
  }

  /** An expression that is written twice over the same signals needs only one register. */
  private valueKeyOf(stage: Stage): unknown {
    const { elaboration, text, timing } = this.module;
    const root = this.rootOf(stage);
    const syntax = root.kind === 'expression' ? elaboration.bindings.expressions.get(root.node)?.syntax : undefined;
    if (!syntax || stage.origin !== 'forward' || text.ancestorsOf(syntax).some(({ kind }) => REPEATS.test(kind)))
      return pieceOf(root, elaboration);
    const written = text.tokensIn(syntax.span).map(({ image }) => image);
    return [timing.structure.numberOf(root.node), this.stages.lagOf(root.node), typeText(root.type), ...written].join(
      ' ',
    );
  }

  /** How far along the pipeline a stage stands, up to a constant for each region of logic. */
  private registersBefore(stage: Stage): number {
    return this.stages.depthOf(stage) + this.stages.lagOf(stage.source);
  }
}
