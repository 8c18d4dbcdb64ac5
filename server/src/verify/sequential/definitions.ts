import type { StateBit, System } from '../product/system';
import { nodeOf, type Literal } from '../terms/graph';
import type { Signatures } from '../terms/signatures';

/** By a shared name, by the shape of the logic, by the way that a register is loaded, or by simulation alone. */
export type Grounds = 'name' | 'shape' | 'history' | 'guess';

export interface Definition {
  state: StateBit;
  term: Literal;
  grounds: Grounds;
  /** Later definitions may build on earlier ones. */
  round: number;
}

/** Conjectures that a state bit always equals some logic over other state. Nothing here is proved. */
export class Definitions {
  round = 0;
  private readonly byNode = new Map<number, Definition>();
  private readonly rejected = new Set<string>();
  /** State that has a namesake in the other circuit, and so needs no other explanation. */
  private readonly named = new Set<number>();

  constructor(
    private readonly system: System,
    private readonly samples: Signatures,
  ) {}

  get size(): number {
    return this.byNode.size;
  }

  all(): Definition[] {
    return [...this.byNode.values()];
  }

  of(node: number): Definition | undefined {
    return this.byNode.get(node);
  }

  /** Whether it is a state bit that has neither a definition nor a namesake. */
  isLoose(node: number): boolean {
    return this.system.stateAt(node) !== undefined && !this.byNode.has(node) && !this.named.has(node);
  }

  /** Refuses what simulation refutes, what has been rejected, and what would go round in a circle. */
  add(state: StateBit, term: Literal, grounds: Grounds): boolean {
    const node = nodeOf(state.literal);
    if (
      this.byNode.has(node) ||
      this.system.graph.readsInput(term) ||
      (this.rejected.size > 0 && this.rejected.has(keyOf({ state, term, grounds }))) ||
      !this.samples.agree(state.literal, term) ||
      this.dependsOn(term, node)
    )
      return false;
    this.byNode.set(node, { state, term, grounds, round: this.round });
    if (grounds === 'name') this.named.add(nodeOf(term));
    return true;
  }

  /** Takes back `wrong` for good, and for now all that was added in rounds after the earliest of them. */
  reject(wrong: readonly Definition[]): void {
    const round = wrong.reduce((earliest, each) => Math.min(earliest, each.round), Infinity);
    for (const definition of wrong) {
      this.rejected.add(keyOf(definition));
      this.byNode.delete(nodeOf(definition.state.literal));
      if (definition.grounds === 'name') this.named.delete(nodeOf(definition.term));
    }
    for (const [node, definition] of this.byNode) if (definition.round > round) this.byNode.delete(node);
  }

  private dependsOn(term: Literal, target: number): boolean {
    const { graph } = this.system;
    const seen = new Set<number>();
    const pending = [nodeOf(term)];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node === target) return true;
      if (seen.has(node)) continue;
      seen.add(node);
      const definition = this.byNode.get(node);
      if (definition) pending.push(nodeOf(definition.term));
      else graph.pushInputs(node, pending);
    }
    graph.budget.spend(seen.size >> 1);
    return false;
  }
}

/** Namesakes that were wrongly taken for equal as words may still be equal in some bits. */
function keyOf({ state, term, grounds }: Omit<Definition, 'round'>): string {
  return `${state.literal} ${term} ${grounds === 'name'}`;
}
