import { Kind, nodeOf, type Graph, type Literal } from '../terms/graph';
import { Solver, type Answer } from './solver';

/** Asks a SAT solver about the gates of a graph. Inputs, state and the outputs of cells may have any value. */
export class GateSolver {
  private readonly solver: Solver;
  /** By node, its literal in the solver. */
  private readonly encoded = new Map<number, number>();

  constructor(private readonly graph: Graph) {
    this.solver = new Solver(graph.budget);
    const constant = this.solver.addVariable();
    this.solver.addClause([constant ^ 1]);
    this.encoded.set(0, constant);
  }

  /** Whether all of `facts` can hold at once. */
  solve(facts: readonly Literal[], mostConflicts = Infinity): Answer {
    this.encode(facts);
    return this.solver.solve(this.translated(facts), mostConflicts);
  }

  /** Whether the two can differ while `given` holds. */
  solveDifference(a: Literal, b: Literal, given: Literal, mostConflicts: number): Answer {
    const answer = this.solve([given, a, b ^ 1], mostConflicts);
    return answer === 'unsatisfiable' ? this.solve([given, a ^ 1, b], mostConflicts) : answer;
  }

  /** From now on, one of `literals` holds. */
  requireAny(literals: readonly Literal[]): void {
    this.encode(literals);
    this.solver.addClause(this.translated(literals));
  }

  /** In the last solution. A node that no question has touched counts as false. */
  holds(literal: Literal): boolean {
    const variable = this.encoded.get(nodeOf(literal));
    return variable === undefined ? (literal & 1) === 1 : this.solver.holds(variable ^ (literal & 1));
  }

  /** Whether the last question needed this one of its facts to be unsatisfiable. */
  needed(fact: Literal): boolean {
    return this.solver.core.includes(this.translated([fact])[0]);
  }

  private translated(literals: readonly Literal[]): number[] {
    return literals.map((literal) => {
      const variable = this.encoded.get(nodeOf(literal));
      if (variable === undefined) throw new Error('A gate was used before it was encoded.');
      return variable ^ (literal & 1);
    });
  }

  private encode(roots: readonly Literal[]): void {
    const { graph, solver, encoded } = this;
    for (const node of graph.cone(roots, (each) => encoded.has(each) || graph.kindOf(each) === Kind.Cell)) {
      const kind = graph.kindOf(node);
      const y = solver.addVariable();
      if (kind >= Kind.And && kind <= Kind.Mux) {
        const [a, b, c] = this.translated([graph.inputOf(node, 0), graph.inputOf(node, 1), graph.inputOf(node, 2)]);
        if (kind === Kind.Mux) this.encodeMux(y, a, b, c);
        else if (kind === Kind.Xor) this.encodeMux(y, a, b ^ 1, b);
        else {
          solver.addClause([y ^ 1, a]);
          solver.addClause([y ^ 1, b]);
          solver.addClause([y, a ^ 1, b ^ 1]);
        }
      }
      encoded.set(node, y);
    }
  }

  private encodeMux(y: number, select: number, whenTrue: number, whenFalse: number): void {
    for (const sign of [0, 1]) {
      this.solver.addClause([select ^ 1, whenTrue ^ sign, y ^ sign ^ 1]);
      this.solver.addClause([select, whenFalse ^ sign, y ^ sign ^ 1]);
    }
  }
}
