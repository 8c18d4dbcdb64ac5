import { Simulation } from '../../server/src/circuit/simulate';

const CONTROLS = ['rst_n', 'clear', 'en', 'en2'];
const CLOCKS = ['clk', 'clk2'];

/**
 * Whether two of `randomPair`'s modules show a difference in random runs, in which clocks, controls and data change
 * in any order. It uses the plain simulator and nothing of the checker.
 */
export function differInSimulation(circuits, random, { runs, steps }) {
  const ports = circuits[0].inputs.filter(({ name }) => !CLOCKS.includes(name));
  for (let run = 0; run < runs; run++) {
    const odds = Object.fromEntries(CONTROLS.map((name) => [name, random.pick([0.1, 0.5, 0.9])]));
    const draw = ({ name, width }) => (name in odds ? BigInt(random.chance(odds[name])) : random.awkwardBits(width));
    const data = () => Object.fromEntries(ports.map((port) => [port.name, draw(port)]));
    const first = data();
    const simulations = circuits.map((circuit) => new Simulation(circuit, first));
    for (let step = 0; step < steps; step++) {
      const [old, current] = simulations.map((simulation) => simulation.outputs());
      if (Object.keys(old).some((name) => old[name] !== current[name])) return true;
      const inputs = random.chance(0.4) ? data() : Object.fromEntries(CLOCKS.map((name) => [name, random.bits(1)]));
      for (const simulation of simulations) simulation.set(inputs);
    }
  }
  return false;
}
