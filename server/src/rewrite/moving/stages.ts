import type { Node } from '../../circuit/circuit';
import { vertexOf, type Link } from '../../moves/moveSpace';
import { append, entryOf, lazy } from '../../support/collections';
import type { EditableModule } from '../reading/editableModule';
import type { WrittenRegister } from '../reading/writtenRegisters';

/** One register after a node: one that is there now, or one that a move brings. */
export interface Stage {
  /** The node whose value it delays. */
  source: Node;
  origin: 'old' | 'forward' | 'backward';
  /** Itself if it is old; otherwise a register of its class. */
  pattern: WrittenRegister;
  /** For a new one: the node that it crossed, and how many registers crossed there before it. */
  crossed: Node;
  layer: number;
  /** For an old one, or one that moves backward: the register that loads it on its way, if any. */
  follows?: Stage;
  /** Set when it moves backward across `source`, as that many did before it. */
  leavesAs?: number;
}

/** A move that the text cannot express, found while writing it. The solver tries again without it. */
export class Obstacle extends Error {
  /** Others that were found with it. */
  fellows: Obstacle[] = [];

  constructor(
    readonly node: Node,
    readonly direction: 'forward' | 'backward',
    /** How many registers can still cross the node. */
    readonly layer: number,
    reason: string,
  ) {
    super(reason);
  }
}

export function obstacleAt(stage: Stage, reason: string): Obstacle {
  return new Obstacle(stage.crossed, stage.origin === 'forward' ? 'forward' : 'backward', stage.layer, reason);
}

/** The nearest old register that a new one is a later copy of. */
export function oldCopyOf(stage: Stage): { name: string; cyclesLate: number } | undefined {
  let cyclesLate = 1;
  for (let each = stage.follows; each; each = each.follows, cyclesLate++)
    if (each.origin === 'old') return { name: each.pattern.declarator.name, cyclesLate };
  return undefined;
}

/** Where the registers stand after a retiming, and where each came from. */
export class Stages {
  /** The registers that remain, each with the one before it. */
  readonly kept = new Map<Stage, Stage | undefined>();
  readonly old = new Map<Node, Stage>();
  /** For each link, every register that is on it at some point of the move, from its start. */
  private readonly passing = new Map<Link, Stage[]>();
  private readonly linksInto = new Map<Node, Map<Node, Link>>();
  private readonly readers = new Map<Stage, Node[]>();
  private readonly forward = new Map<Node, Stage[]>();
  private readonly followers = new Map<Stage | Node, Stage[]>();

  private readonly initialisedClasses = lazy((): Set<string> => {
    const { registers, space } = this.module;
    return new Set([...registers.values()].flatMap(({ node, initial }) => (initial ? [space.classOf(node)] : [])));
  });

  constructor(
    readonly module: EditableModule,
    private readonly lags: Int32Array,
  ) {
    const { links } = module.space;
    for (const link of links) {
      if (link.to) entryOf(this.linksInto, link.to, () => new Map()).set(link.input, link);
      const stages = [...this.forwardStages(link.from)];
      for (const register of link.registers)
        stages.push(entryOf(this.old, register, () => this.follow(link, stages, 'old', register, link.from, 0)));
      this.passing.set(link, stages);
    }
    for (const [link, stages] of this.passing) {
      if (link.to) for (const stage of stages) append(this.readers, stage, link.to);
      if (link.to) this.addBackwardStages(link, link.to, stages);
      stages.slice(0, Math.max(0, this.lagOf(link.from))).forEach((stage, layer) => (stage.leavesAs = layer));
      this.finalOn(link).forEach((stage, index, final) => this.kept.set(stage, final[index - 1]));
    }
  }

  lagOf(node: Node | undefined): number {
    return node ? this.lags[vertexOf(node)] : 0;
  }

  finalOn(link: Link): Stage[] {
    const stages = this.passing.get(link) ?? [];
    return stages.slice(Math.max(0, this.lagOf(link.from)), stages.length + Math.min(0, this.lagOf(link.to)));
  }

  /** The register at one input of `node` that belongs to a layer crossing it; undefined for a constant. */
  operandOf(node: Node, input: Node, layer: number): Stage | undefined {
    const link = this.linksInto.get(node)?.get(input);
    const lag = this.lagOf(node);
    return link && this.passing.get(link)?.at(lag > 0 ? layer - lag : -1 - layer);
  }

  /** How many registers stand between a kept one's source and its output. */
  depthOf(stage: Stage): number {
    const before = this.kept.get(stage);
    return before ? this.depthOf(before) + 1 : 1;
  }

  /** A node that a removed register crosses. */
  crossedBy(stage: Stage): Node {
    if (stage.leavesAs !== undefined) return stage.source;
    return this.readers.get(stage)?.find((end) => this.lagOf(end) < 0) ?? stage.source;
  }

  /** Old registers that some reader no longer goes through. One stays if another reader still does. */
  consumed(): Stage[] {
    return [...this.passing].flatMap(([link, stages]) => {
      const final = this.finalOn(link);
      return stages.filter((stage) => stage.origin === 'old' && !final.includes(stage));
    });
  }

  removed(): Stage[] {
    return [...this.old.values()].filter((stage) => !this.kept.has(stage));
  }

  added(): Stage[] {
    return [...this.kept.keys()].filter((stage) => stage.origin !== 'old');
  }

  classOf(stage: Stage): string {
    return this.module.space.classOf(stage.pattern.node);
  }

  private patternOf(register: Node): WrittenRegister {
    const pattern = this.module.registers.get(register);
    if (!pattern) throw new Error(`The register ${register.name} is on a link, but cannot be edited.`);
    return pattern;
  }

  /** The first to cross ends up furthest on. */
  private forwardStages(node: Node): Stage[] {
    if (this.lagOf(node) >= 0) return [];
    return entryOf(this.forward, node, () =>
      this.module.space
        .layersAt(node, 'forward')
        .slice(0, -this.lagOf(node))
        .map((register, layer): Stage => ({
          source: node,
          origin: 'forward',
          pattern: this.patternOf(register),
          crossed: node,
          layer,
        }))
        .reverse(),
    );
  }

  /** Links from one node share a register wherever its class is the same. */
  private addBackwardStages(link: Link, to: Node, stages: Stage[]): void {
    const { space } = this.module;
    for (let layer = 0; layer < this.lagOf(to); layer++) {
      const register = space.layersAt(to, 'backward')[layer];
      const shared = this.followers
        .get(stages.at(-1) ?? link.from)
        ?.find((stage) => this.classOf(stage) === space.classOf(register) && !this.startsLessKnown(stage));
      stages.push(shared ?? this.follow(link, stages, 'backward', register, to, layer));
    }
  }

  /** In a simulator, an old register with no initial value cannot stand in for one that has one. */
  private startsLessKnown({ origin, pattern }: Stage): boolean {
    return (
      origin === 'old' && !pattern.initial && this.initialisedClasses().has(this.module.space.classOf(pattern.node))
    );
  }

  private follow(
    { from }: Link,
    before: Stage[],
    origin: Stage['origin'],
    register: Node,
    crossed: Node,
    layer: number,
  ): Stage {
    const stage = { source: from, origin, pattern: this.patternOf(register), crossed, layer, follows: before.at(-1) };
    append(this.followers, before.at(-1) ?? from, stage);
    return stage;
  }
}
