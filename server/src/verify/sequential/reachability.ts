import { nextValue, type System } from '../product/system';
import { GateSolver } from '../sat/gateSolver';
import { apply, inGates } from '../terms/cells';
import { Kind, literalOf, nodeOf, type Graph, type Literal } from '../terms/graph';
import { Substitution } from '../terms/substitution';
import { allOf, anyOf } from '../terms/words';

/** The states in which all of these literals hold. */
type Cube = readonly Literal[];

const MAX_STATE_BITS = 600;

/** A system in gates alone. What a memory gives, and what Verilog calls x, may be anything in any step. */
interface Machine {
  graph: Graph;
  bad: Literal;
  /** The one state at power-up. */
  start: ReadonlySet<Literal>;
  /** What a state bit, or its inverse, will be. */
  next: (literal: Literal) => Literal;
  inputs: Literal[];
}

/** Undefined if the goals depend on too much state. */
function machineOf(system: System): Machine | undefined {
  const { graph } = system;
  const opened = new Substitution(graph, {
    cell: ({ operator, outputs }, operands) =>
      inGates(graph, { operator, operands }, apply(graph, operator, operands, outputs.length)),
  });
  const pairs = opened.ofPairs(system.goals.flatMap((goal) => goal.pairs));
  const bad = anyOf(
    graph,
    pairs.map(([a, b]) => graph.xor(a, b)),
  );
  const nexts = new Map<number, Literal>();
  const start = new Set<Literal>();
  const inputs: Literal[] = [];
  const seen = new Set<number>();
  const roots = [bad];
  for (const root of roots)
    for (const node of graph.cone([root], (each) => seen.has(each) || graph.kindOf(each) === Kind.Cell)) {
      seen.add(node);
      const state = system.stateAt(node);
      if (graph.kindOf(node) === Kind.Input || graph.kindOf(node) === Kind.Bit) inputs.push(literalOf(node));
      if (!state) continue;
      if (start.add(state.literal ^ state.initial ^ 1).size > MAX_STATE_BITS) return undefined;
      const next = nextValue(graph, state, (each) => opened.of(each));
      nexts.set(node, next);
      roots.push(next);
    }
  const next = (literal: Literal): Literal => (nexts.get(nodeOf(literal)) ?? literal & ~1) ^ (literal & 1);
  return { graph, bad, start, next, inputs };
}

/** Property-directed reachability (IC3): learns which states are out of reach within one step, two, and so on. */
class Search {
  private readonly solver: GateSolver;
  /** Level k has the cubes known to be out of reach for k steps and no more. Its switch turns their clauses on. */
  private readonly levels: { switch: Literal; cubes: Cube[] }[] = [];

  constructor(private readonly machine: Machine) {
    this.solver = new GateSolver(machine.graph);
  }

  /** Cubes that seem to be out of reach for ever and to cover the bad states; undefined if one may be reached. */
  run(): Cube[] | undefined {
    const { levels, machine } = this;
    for (let depth = 0; ; depth++) {
      while (levels.length < depth + 2) levels.push({ switch: machine.graph.input(), cubes: [] });
      while (this.can([...this.within(depth), machine.bad]))
        if (!this.blocks(this.statesThatLeadTo(machine.bad), depth)) return undefined;
      for (let level = 1; level <= depth; level++) {
        const { cubes } = levels[level];
        levels[level].cubes = [];
        for (const cube of cubes)
          if (this.canEnter(cube, level)) levels[level].cubes.push(cube);
          else this.learn(cube, level + 1);
        if (levels[level].cubes.length === 0) return levels.slice(level).flatMap((each) => each.cubes);
      }
    }
  }

  private blocks(target: Cube, depth: number): boolean {
    const pending = [target];
    for (let cube = pending.at(-1); cube; cube = pending.at(-1)) {
      if (this.hasStart(cube)) return false;
      const level = depth + 1 - pending.length;
      if (this.canEnter(cube, level - 1))
        pending.push(this.statesThatLeadTo(allOf(this.machine.graph, cube.map(this.machine.next))));
      else {
        this.learn(this.widened(cube, level - 1), level);
        pending.pop();
      }
    }
    return true;
  }

  /** Drops the literals without which the cube still cannot be entered. */
  private widened(blocked: Cube, level: number): Cube {
    const byCore = (cube: Cube): Cube => {
      const needed = cube.filter((literal) => this.solver.needed(this.machine.next(literal)));
      return this.hasStart(needed) ? cube : needed;
    };
    let cube = byCore(blocked);
    for (const literal of cube) {
      const wider = cube.filter((each) => each !== literal);
      if (wider.length < cube.length && !this.hasStart(wider) && !this.canEnter(wider, level)) cube = byCore(wider);
    }
    return cube;
  }

  /** The last solution's state, without the bits that do not matter to `result` under its inputs. */
  private statesThatLeadTo(result: Literal): Cube {
    const { solver, machine } = this;
    const [state, inputs] = [[...machine.start], machine.inputs].map((literals) =>
      literals.map((literal) => (solver.holds(literal) ? literal : literal ^ 1)),
    );
    return this.can([result ^ 1, ...inputs, ...state]) ? state : state.filter((literal) => solver.needed(literal));
  }

  private canEnter(cube: Cube, level: number): boolean {
    const { graph, next } = this.machine;
    return this.can([...this.within(level), allOf(graph, cube) ^ 1, ...cube.map(next)]);
  }

  private learn(cube: Cube, level: number): void {
    this.levels[level].cubes.push(cube);
    this.solver.requireAny([this.levels[level].switch, ...cube].map((literal) => literal ^ 1));
  }

  private within(steps: number): Literal[] {
    return steps === 0 ? [...this.machine.start] : this.levels.slice(steps).map((level) => level.switch);
  }

  private hasStart(cube: Cube): boolean {
    return cube.every((literal) => this.machine.start.has(literal));
  }

  private can(facts: readonly Literal[]): boolean {
    return this.solver.solve(facts) !== 'unsatisfiable';
  }
}

/** Whether staying out of `cubes` holds at power-up, lasts, and keeps the goals. How they were found has no bearing. */
function isInvariant({ graph, bad, start, next }: Machine, cubes: Cube[]): boolean {
  const solver = new GateSolver(graph);
  for (const cube of cubes) solver.requireAny(cube.map((literal) => literal ^ 1));
  return (
    cubes.every((cube) => cube.some((literal) => start.has(literal ^ 1))) &&
    [[bad], ...cubes.map((cube) => cube.map(next))].every((facts) => solver.solve(facts) === 'unsatisfiable')
  );
}

/** True only if the goals hold in every step from power-up. It suits control logic whose state was encoded anew. */
export function provesByReachability(system: System): boolean {
  const machine = machineOf(system);
  const cubes = machine && new Search(machine).run();
  return machine !== undefined && cubes !== undefined && isInvariant(machine, cubes);
}
