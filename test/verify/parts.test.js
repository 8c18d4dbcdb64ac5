import { expect, test } from 'vitest';
import { Simulation } from '../../server/src/circuit/simulate';
import { Budget } from '../../server/src/verify/budget';
import { AffineForms } from '../../server/src/verify/combinational/affine';
import { Polynomials } from '../../server/src/verify/combinational/polynomials';
import { productOf } from '../../server/src/verify/product/product';
import { Solver } from '../../server/src/verify/sat/solver';
import { apply } from '../../server/src/verify/terms/cells';
import { Graph, nodeOf } from '../../server/src/verify/terms/graph';
import { LANES, Signatures, valueInLane } from '../../server/src/verify/terms/signatures';
import { resized } from '../../server/src/verify/terms/words';
import { elaborated } from '../support/designs';
import { randomFrom } from '../support/random';
import { randomExpressionModule } from '../support/randomExpressions';

const listOf = (length, make) => Array.from({ length }, (_, index) => make(index));

/** Every value of the inputs, which are the graph's first nodes. */
function truthTables(graph, inputs) {
  const leaf = (node, column) =>
    listOf(LANES, (lane) => (((LANES * column + lane) >> (node - 1)) & 1) << lane).reduce((a, b) => a | b);
  return new Signatures(graph, 2 ** inputs / LANES, { leaf });
}

test('the SAT solver agrees with trying every assignment, as clauses and assumptions come', () => {
  const random = randomFrom(1);
  const answers = new Set();
  for (let round = 0; round < 60; round++) {
    const solver = new Solver(new Budget());
    const variables = listOf(10, () => solver.addVariable());
    const literal = () => random.pick(variables) + random.below(2);
    const holds = (values, each) => ((values >> (each >> 1)) & 1) !== (each & 1);
    let models = listOf(2 ** variables.length, (values) => values);
    const clauses = [];
    for (let step = 0; step < 10; step++) {
      for (const clause of listOf(5, () => listOf(3, literal))) {
        solver.addClause(clause);
        clauses.push(clause);
        models = models.filter((values) => clause.some((each) => holds(values, each)));
      }
      const assumptions = listOf(random.below(3), literal);
      const allows = (facts) => models.some((values) => facts.every((each) => holds(values, each)));
      const answer = solver.solve(assumptions);
      answers.add(answer);
      expect(answer).toBe(allows(assumptions) ? 'satisfiable' : 'unsatisfiable');
      if (answer === 'unsatisfiable') expect(allows(solver.core)).toBe(false);
      else expect(clauses.every((clause) => clause.some((each) => solver.holds(each)))).toBe(true);
    }
  }
  expect(answers.size).toBe(2);
});

test('the SAT solver finds that 8 pigeons fit 8 holes, but not 7', () => {
  const answerFor = (holes) => {
    const solver = new Solver(new Budget());
    const sits = listOf(8, () => listOf(holes, () => solver.addVariable()));
    sits.forEach((own, pigeon) => {
      solver.addClause(own);
      for (const other of sits.slice(0, pigeon))
        own.forEach((each, hole) => solver.addClause([each ^ 1, other[hole] ^ 1]));
    });
    return solver.solve();
  };
  expect([8, 7].map(answerFor)).toEqual(['satisfiable', 'unsatisfiable']);
});

test("each operator's gates give what the simulator does", () => {
  for (let seed = 0; seed < 4; seed++) {
    const random = randomFrom(seed);
    const { circuit } = elaborated(randomExpressionModule(random, 25).text);
    const system = productOf(new Graph(new Budget()), circuit, circuit, { withMarked: false, sharesMemories: true });
    const rows = listOf(LANES, () =>
      Object.fromEntries(circuit.inputs.map(({ name, width }) => [name, random.awkwardBits(width)])),
    );
    const lanesOf = (name, bit) =>
      rows.reduce((lanes, row, lane) => lanes | (Number((row[name] >> bit) & 1n) << lane), 0);
    const leaves = new Map(
      [...system.ports].flatMap(([name, bits]) => bits.map((each, bit) => [nodeOf(each), lanesOf(name, BigInt(bit))])),
    );
    const signatures = new Signatures(system.graph, 1, { leaf: (node) => leaves.get(node) });
    const words = system.goals.map(({ pairs }) => pairs.map(([bit]) => bit));
    signatures.ensure(words.flat());
    const simulated = words.map((word) => word.map((bit) => signatures.at(bit, 0)));
    rows.forEach((row, lane) =>
      expect(simulated.map((word) => valueInLane(word, lane))).toEqual(
        Object.values(new Simulation(circuit, row).outputs()),
      ),
    );
  }
});

test('words with one polynomial are equal for all inputs', () => {
  let equal = 0;
  for (let seed = 0; seed < 60; seed++) {
    const random = randomFrom(seed);
    const graph = new Graph(new Budget());
    const leaves = listOf(3, () => listOf(2, () => graph.input() ^ random.below(2)));
    const signs = leaves.map(() => random.chance(0.5));
    const ops = [random.pick(['add', 'subtract', 'multiply']), random.pick(['add', 'add', 'multiply'])];
    const combined = (op, [a, b], width) => apply(graph, { op }, [a(width), b(width)], width);
    // The same three operands, grouped, cut and extended at random.
    const words = listOf(14, () => {
      const [a, b, c] = (random.chance(0.5) ? [0, 1, 2] : [2, 1, 0]).map(
        (index) => (width) => resized(leaves[index], width, signs[index]),
      );
      const [inner, isSigned] = [combined(ops[0], [a, b], random.between(2, 7)), random.chance(0.5)];
      return combined(ops[1], [(width) => resized(inner, width, isSigned), c], 7);
    });
    const [polynomials, tables] = [new Polynomials(graph), truthTables(graph, 6)];
    for (const [index, a] of words.entries())
      for (const b of words.slice(0, index).filter((each) => `${each}` !== `${a}` && polynomials.areEqual(a, each))) {
        equal++;
        expect(
          a.every((bit, at) => tables.agree(bit, b[at])),
          `seed ${seed}`,
        ).toBe(true);
      }
  }
  expect(equal).toBeGreaterThan(50);
});

test('bits with one affine form are equal for all inputs, however their XORs are spelled', () => {
  const random = randomFrom(1);
  const graph = new Graph(new Budget());
  const bits = listOf(5, () => graph.input());
  const spellings = [
    (a, b) => graph.xor(a, b),
    (a, b) => graph.or(graph.and(a, b ^ 1), graph.and(a ^ 1, b)),
    (a, b) => graph.or(graph.and(a, graph.and(a, b) ^ 1), graph.and(b, graph.and(a, b) ^ 1)),
  ];
  const any = () => random.pick(bits) ^ random.below(2);
  while (bits.length < 60) bits.push(random.pick(spellings)(any(), any()));
  const linear = bits.length;
  while (bits.length < 120) bits.push(random.pick([...spellings, (a, b) => graph.mux(a, b, any())])(any(), any()));
  const [forms, tables] = [new AffineForms(graph), truthTables(graph, 5)];
  for (const [index, a] of bits.entries())
    for (const b of bits.slice(0, index))
      if (index < linear || forms.areEqual(a, b)) expect(forms.areEqual(a, b)).toBe(tables.agree(a, b));
});
