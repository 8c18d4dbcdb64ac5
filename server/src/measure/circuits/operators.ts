import { times, type ModuleWriter, type Signal } from './writer';

/** Writes logic that takes `a`, and whatever else it needs from `other`. The result is about as wide as `a`. */
export type Operator = (writer: ModuleWriter, a: Signal, other: (width: number) => Signal) => Signal;

const bitsToCount = (count: number): number => Math.max(1, Math.ceil(Math.log2(count)));

function caseOf(writer: ModuleWriter, selector: string, width: number, arms: string[]): Signal {
  const result = writer.variable(width);
  const items = arms.map((arm, index) => `${index < arms.length - 1 ? index : 'default'}: ${result.name} = ${arm};`);
  writer.line(`always @* case (${selector}) ${items.join(' ')} endcase`);
  return result;
}

/** Small enough to chain. */
export const LIGHT_OPERATORS: Record<string, Operator> = {
  add: (writer, a, other) => writer.wire(a.width + writer.below(2), `${a.name} + ${other(a.width).name}`),
  subtract: (writer, a, other) => writer.wire(a.width, `${other(a.width).name} - ${a.name}`),
  increment: (writer, a) => writer.wire(a.width, `${a.name} ${writer.pick(['+', '-'])} ${writer.pick([1, 1, 4, 37])}`),
  addOrSubtract(writer, a, other) {
    const b = other(a.width).name;
    return writer.wire(a.width, `${other(1).name} ? ${a.name} - ${b} : ${a.name} + ${b}`);
  },
  magnitude: (writer, a) => writer.wire(a.width, `${a.name}[${a.width - 1}] ? -${a.name} : ${a.name}`),
  extreme(writer, a, other) {
    const b = other(a.width).name;
    const cast = writer.pick(['', '$signed']);
    const test = `${cast}(${a.name}) ${writer.pick(['<', '>', '>=', '<='])} ${cast}(${b})`;
    return writer.wire(a.width, `${test} ? ${a.name} : ${b}`);
  },
  clamp(writer, a) {
    const limit = writer.constant(a.width);
    return writer.wire(a.width, `${a.name} ${writer.pick(['>', '<'])} ${limit} ? ${limit} : ${a.name}`);
  },
  match(writer, a, other) {
    const wanted = writer.chance(50) ? writer.constant(a.width) : other(a.width).name;
    return writer.wire(a.width, `${a.name} == ${wanted} ? ${other(a.width).name} : ${other(a.width).name}`);
  },
  bitwise(writer, a, other) {
    const join = (left: string): string =>
      `(${left} ${writer.pick(['&', '|', '^', '^', '& ~'])} ${other(a.width).name})`;
    return writer.wire(a.width, times(writer.between(1, 5), String).reduce(join, a.name));
  },
  rotations(writer, { name, width }) {
    const rotated = (): string => {
      const by = writer.between(1, width - 1);
      return `{${name}[${by - 1}:0], ${name}[${width - 1}:${by}]}`;
    };
    return writer.wire(width, [name, ...times(writer.pick([2, 4, 6]), rotated)].join(' ^ '));
  },
  select(writer, a, other) {
    const arms = [a.name, ...times(writer.pick([2, 3, 5, 7]), () => other(a.width).name)];
    return caseOf(writer, other(bitsToCount(arms.length)).name, a.width, arms);
  },
  priority(writer, a, other) {
    const arms = times(writer.pick([2, 3, 5, 8]), () => `${other(1).name} ? ${other(a.width).name} : `);
    return writer.wire(a.width, arms.join('') + a.name);
  },
  shift: (writer, a, other) =>
    writer.wire(a.width, `$signed(${a.name}) ${writer.pick(['<<', '>>', '>>>'])} ${other(bitsToCount(a.width)).name}`),
  sum(writer, a, other) {
    const terms = times(
      writer.pick([2, 2, 3, 4, 7]),
      () => ` ${writer.pick(['+', '+', '+', '-'])} ${other(a.width).name}`,
    );
    return writer.wire(a.width + 2, a.name + terms.join(''));
  },
  scale: (writer, a) => writer.wire(a.width + 4, `${a.name} * ${writer.between(3, writer.pick([15, 255, 4000]))}`),
};

/** Each keeps its own size down. */
export const HEAVY_OPERATORS: Record<string, Operator> = {
  multiply(writer, a, other) {
    const [width, cast] = [Math.min(a.width, 18), writer.pick(['', '$signed'])];
    const b = other(writer.between(Math.ceil(width / 2), width));
    return writer.wire(width + b.width, `${cast}(${writer.part(a, width)}) * ${cast}(${b.name})`);
  },
  products(writer, a, other) {
    const [width, cast] = [Math.min(Math.max(4, a.width >> 1), 10), writer.pick(['', '$signed'])];
    const terms = times(writer.between(1, 3), () => `${cast}(${other(width).name}) * ${cast}(${other(width).name})`);
    return writer.wire(2 * width + 2, [`${cast}(${a.name})`, ...terms].join(' + '));
  },
  divide(writer, a, other) {
    const width = Math.min(12, 2 + (a.width >> 2));
    const divisor = writer.chance(35) ? `4'd${writer.pick([3, 7, 10])}` : other(width).name;
    return writer.wire(width, `${writer.part(a, width)} ${writer.pick(['/', '%'])} ${divisor}`);
  },
  table(writer, a, other) {
    const bits = Math.min(a.width, writer.between(4, 8));
    const words = times(2 ** bits, () => writer.constant(8));
    const address = writer.wire(bits, `${writer.part(a, bits)} ^ ${other(bits).name}`);
    return writer.wire(8, `${caseOf(writer, address.name, 8, words).name} ^ ${other(8).name}`);
  },
  index(writer, a, other) {
    const [bits, width] = [Math.min(a.width, writer.between(3, 6)), writer.pick([2, 4])];
    return writer.wire(width, `${other(width * 2 ** bits).name}[${writer.part(a, bits)} * ${width} +: ${width}]`);
  },
  countOnes: (writer, { name, width }) =>
    writer.wire(bitsToCount(width + 1), times(width, (bit) => `${name}[${bit}]`).join(' + ')),
  firstOne: (writer, { name, width }) =>
    writer.wire(bitsToCount(width + 1), times(width, (bit) => `${name}[${bit}] ? ${bit} : `).join('') + width),
  checksum(writer, a, other) {
    const [polynomial, data] = [writer.constant(a.width), other(writer.pick([4, 8, 16]))];
    let state = a;
    for (let bit = 0; bit < data.width; bit++) {
      const feedback = `{${a.width}{${state.name}[${a.width - 1}] ^ ${data.name}[${bit}]}}`;
      state = writer.wire(a.width, `(${state.name} << 1) ^ (${feedback} & (${polynomial} | 1'b1))`);
    }
    return state;
  },
  registerFile(writer, a, other) {
    const [bits, width] = [writer.between(2, 5), Math.min(a.width, 12)];
    const memory = writtenMemory(writer, bits, width, other);
    const address = writer.wire(bits, `${writer.part(a, bits)} ^ ${other(bits).name}`);
    return writer.wire(width, `${memory}[${address.name}]`);
  },
};

/** Gives its name. */
export function writtenMemory(
  writer: ModuleWriter,
  addressBits: number,
  width: number,
  other: (width: number) => Signal,
): string {
  const { name } = writer.fresh(width);
  const [enable, address, data] = [1, addressBits, width].map((bits) => other(bits).name);
  writer.line(`reg [${width - 1}:0] ${name} [0:${2 ** addressBits - 1}];`);
  writer.clocked(`if (${enable}) ${name}[${address}] <= ${data};`);
  return name;
}
