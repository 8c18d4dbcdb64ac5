import { writeController, writeRandomLogic } from './controllers';
import { HEAVY_OPERATORS, LIGHT_OPERATORS, writtenMemory, type Operator } from './operators';
import { ModuleWriter, times, type Signal } from './writer';

/** A generated circuit to fit a model on. */
export interface Sample {
  /** Also its module's. */
  name: string;
  text: string;
}

const LIGHT = Object.values(LIGHT_OPERATORS);
const HEAVY = Object.values(HEAVY_OPERATORS);

/** Stores a value, at times with an enable or a reset. */
function store(writer: ModuleWriter, value: Signal, register = writer.variable(value.width)): Signal {
  const reset = writer.chance(35) ? `if (rst) ${register.name} <= 0; else ` : '';
  const enable = writer.chance(50) ? `if (${writer.input(1).name}) ` : '';
  writer.clocked(`${reset}${enable}${register.name} <= ${value.name};`);
  return register;
}

/** Operands come from new ports, or from `shared` registers, which then have some fan-out. */
function chain(writer: ModuleWriter, start: Signal, operators: Operator[], shared: Signal[] = []): Signal {
  const other = (width: number): Signal => {
    const fitting = shared.filter((signal) => signal.width >= width && signal !== start);
    return fitting.length > 2 ? writer.wire(width, writer.part(writer.pick(fitting), width)) : writer.input(width);
  };
  return operators.reduce((value, operator) => operator(writer, value, other), start);
}

/** `scale` runs from 0 for the smallest of a shape to 1 for the largest. */
type Shape = (writer: ModuleWriter, scale: number) => void;

const between = (low: number, high: number, scale: number): number => Math.round(low * (high / low) ** scale);

const alone =
  (operator: Operator, widest: number): Shape =>
  (writer, scale) =>
    writer.output(store(writer, chain(writer, writer.input(between(6, widest, scale)), [operator])));

const datapath: Shape = (writer, scale) => {
  const operators = times(writer.between(2, 4), () => writer.pick(writer.chance(85) ? LIGHT : HEAVY));
  writer.output(store(writer, chain(writer, writer.input(between(6, 28, scale)), operators)));
};

const accumulator: Shape = (writer, scale) => {
  const register = writer.variable(between(8, 40, scale));
  const { add, subtract, increment, sum } = LIGHT_OPERATORS;
  const operators = [writer.pick([add, subtract, increment, sum]), ...times(writer.below(3), () => writer.pick(LIGHT))];
  writer.output(store(writer, chain(writer, register, operators), register));
};

const controller: Shape = (writer, scale) => {
  for (const register of writeController(writer, between(1, 8, scale), writer.pick([8, 8, 12, 16, 32]), []))
    writer.output(register);
};

const randomLogic: Shape = (writer, scale) =>
  writer.output(writeRandomLogic(writer, between(12, 48, scale), writer.between(2, 12)));

const ram: Shape = (writer, scale) => {
  const [addressBits, width] = [between(5, 7, scale), writer.pick([6, 8])];
  const memory = writtenMemory(writer, addressBits, width, (bits) => writer.input(bits));
  const address = writer.input(addressBits);
  const word = writer.variable(width);
  writer.clocked(`${word.name} <= ${memory}[${address.name}];`);
  const operators = times(writer.below(3), () => writer.pick(LIGHT));
  writer.output(store(writer, chain(writer, word, operators)));
};

/** Many stages that feed each other, and their controllers: large enough for wires to grow long. */
const system: Shape = (writer, scale) => {
  const width = writer.pick([12, 16, 24, 32]);
  const stages = times(Math.max(4, Math.round(between(60, 500, scale) / width)), () => writer.variable(width));
  const shared = [...stages, writer.input(width), writer.input(width)];
  shared.push(...writeController(writer, writer.between(2, 5), width, stages.slice(0, 3)));
  const longest = writer.between(1, 3);
  stages.forEach((stage, index) => {
    const operators = times(writer.between(1, longest), () => writer.pick(LIGHT));
    store(writer, chain(writer, index > 0 ? stages[index - 1] : shared[stages.length], operators, shared), stage);
  });
  writer.output(stages[stages.length - 1]);
};

/** Each shape, with how many of it a round has. */
const SHAPES: [string, Shape, number][] = [
  ...Object.entries(LIGHT_OPERATORS).map(([name, each]): [string, Shape, number] => [name, alone(each, 48), 1]),
  ...Object.entries(HEAVY_OPERATORS).map(([name, each]): [string, Shape, number] => [name, alone(each, 32), 1]),
  ['datapath', datapath, 8],
  ['accumulator', accumulator, 4],
  ['controller', controller, 8],
  ['randomLogic', randomLogic, 2],
  ['ram', ram, 2],
  ['system', system, 3],
];

/** One round holds every shape. Each further round adds other sizes, and leaves the earlier circuits as they are. */
export function samplesOf(round: number): Sample[] {
  const goldenRatio = (Math.sqrt(5) - 1) / 2;
  return SHAPES.flatMap(([shapeName, shape, count], shapeIndex) =>
    times(count, (index) => {
      const serial = round * count + index;
      const writer = new ModuleWriter(1 + 7919 * shapeIndex + 104729 * serial);
      // Steps of the golden ratio spread any number of sizes evenly.
      shape(writer, (0.3 + serial * goldenRatio) % 1);
      const name = `${shapeName}_${serial}`;
      return { name, text: writer.text(name) };
    }),
  );
}

/** Whole rounds, then a part of one that is spread over the shapes. */
export function generatedSamples(count: number): Sample[] {
  const samples: Sample[] = [];
  for (let round = 0; samples.length < count; round++) {
    const all = samplesOf(round);
    const wanted = Math.min(all.length, count - samples.length);
    samples.push(...times(wanted, (index) => all[Math.floor((index * all.length) / wanted)]));
  }
  return samples;
}
