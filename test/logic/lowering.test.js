import { expect, test } from 'vitest';
import { Simulation } from '../../server/src/circuit/simulate';
import { Structure } from '../../server/src/circuit/structure';
import { Gate, INPUTS_PER_GATE } from '../../server/src/logic/network';
import { synthesise } from '../../server/src/logic/synthesise';
import { samplesOf } from '../../server/src/measure/circuits/samples';
import { BUILT_IN_MODELS } from '../../server/src/timing/targets';
import { elaborated } from '../support/designs';
import { randomFrom } from '../support/random';
import { randomExpressionModule } from '../support/randomExpressions';

const FUNCTIONS = {
  [Gate.And]: (a, b) => a & b,
  [Gate.Xor]: (a, b) => a ^ b,
  [Gate.Mux]: (select, ifSet, ifClear) => (select ? ifSet : ifClear),
  [Gate.Carry]: (a, b, c) => Number(a + b + c > 1),
  [Gate.Sum]: (a, b, c) => a ^ b ^ c,
};

/** Gives a function from a bit to its value. That is NaN behind a block, which has a delay but no function. */
function evaluated({ circuit, network, bitsOf }, simulation) {
  const values = new Array(network.size).fill(NaN).with(0, 0);
  const valueOf = (bit) => Math.abs(values[bit >> 1] - (bit & 1));
  for (const port of circuit.inputs)
    bitsOf(port).forEach((bit, place) => (values[bit >> 1] = Number((simulation.valueOf(port) >> BigInt(place)) & 1n)));
  for (let gate = 1; gate < network.size; gate++) {
    const inputs = [...network.inputs.subarray(gate * INPUTS_PER_GATE, (gate + 1) * INPUTS_PER_GATE)].map(valueOf);
    if (!inputs.includes(NaN)) values[gate] = FUNCTIONS[network.kinds[gate]]?.(...inputs) ?? values[gate];
  }
  return valueOf;
}

/** Compares the gates of some nodes with the simulator, and gives how many bits it could compare. */
function compare(text, fabric, random, chosen) {
  const { circuit } = elaborated(text);
  const { lowering } = synthesise(circuit, new Structure(circuit), fabric, { named: new Set(), tapped: new Set() });
  let compared = 0;
  for (let trial = 0; trial < 4; trial++) {
    const inputs = Object.fromEntries(circuit.inputs.map(({ name, width }) => [name, random.awkwardBits(width)]));
    const simulation = new Simulation(circuit, inputs);
    const valueOf = evaluated(lowering, simulation);
    for (const node of chosen(circuit))
      lowering.bitsOf(node).forEach((bit, place) => {
        if (Number.isNaN(valueOf(bit))) return;
        if (valueOf(bit) !== Number((simulation.valueOf(node) >> BigInt(place)) & 1n))
          expect.fail(`${node.name}[${place}] in\n${text}`);
        compared++;
      });
  }
  return compared;
}

// A wrong function would fold to the wrong constants, and so drop paths that are there.
test.each(BUILT_IN_MODELS.filter(({ fabric }) => !fabric.dsp))(
  'the gates for $name compute what the words do',
  ({ fabric }) => {
    let compared = 0;
    for (let seed = 1; seed <= 10; seed++) {
      const random = randomFrom(seed);
      compared += compare(randomExpressionModule(random, 20).text, fabric, random, ({ outputs }) => outputs);
    }
    const loaded = ({ nodes }) => nodes.filter(({ op }) => op === 'register').map(({ inputs }) => inputs[0]);
    for (const { name, text } of samplesOf(9))
      if (!/controller|system|ram|accumulator/.test(name)) compared += compare(text, fabric, randomFrom(1), loaded);
    expect(compared).toBeGreaterThan(10_000);
  },
);
