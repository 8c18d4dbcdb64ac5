import { times, type ModuleWriter, type Signal } from './writer';

/**
 * A state machine with flags, counters and data registers, assigned under nested conditions as in a bus or serial
 * interface. Gives its registers.
 */
export function writeController(writer: ModuleWriter, size: number, width: number, given: Signal[]): Signal[] {
  const stateCount = writer.between(3, 3 + 2 * size);
  const state = writer.variable(Math.ceil(Math.log2(stateCount)));
  const flags = times(1 + size, () => writer.variable(1));
  const counters = times(Math.ceil(size / 2), () => writer.variable(writer.between(3, width)));
  const words = times(Math.ceil(size / 2), () => writer.variable(width));
  const registers = [...flags, ...counters, ...words];
  const bits = [...flags, ...times(2 + size, () => writer.input(1))];
  const values = [...words, ...given, writer.input(width)];
  const comparesOrder = writer.chance(35);

  const test = (): string => {
    const counter = writer.pick(counters);
    const kind = writer.below(10);
    if (kind < 5) return `${writer.pick(['', '!'])}${writer.pick(bits).name}`;
    if (kind < 7) return `${counter.name} == ${writer.chance(50) ? 0 : writer.constant(counter.width)}`;
    if (kind < 9) return `${writer.part(writer.pick(values), 3)} == ${writer.below(8)}`;
    return `${counter.name} ${comparesOrder ? '>=' : '=='} ${writer.part(writer.pick(values), counter.width)}`;
  };
  const derived = times(size, () => writer.wire(1, `(${test()}) ${writer.pick(['&&', '||'])} (${test()})`));
  bits.push(...derived);
  const condition = (): string => (writer.chance(60) ? test() : `${test()} ${writer.pick(['&&', '||'])} ${test()}`);
  const assignment = (): string => {
    const target = writer.pick(registers);
    const { name } = target;
    const loaded = writer.pick(values).name;
    const choices = flags.includes(target)
      ? ['0', '1', test()]
      : counters.includes(target)
        ? ['0', `${name} + 1`, `${name} + 1`, `${name} - 1`, writer.constant(target.width)]
        : [loaded, loaded, `{${name}, ${writer.pick(bits).name}}`, `${name} >> 1`, `${name} ^ ${loaded}`];
    return `${name} <= ${writer.pick(choices)};`;
  };
  const block = (depth: number): string => {
    const statement = (): string => {
      if (depth === 0 || writer.chance(50)) return assignment();
      return `if (${condition()}) ${block(depth - 1)}${writer.chance(50) ? ` else ${block(depth - 1)}` : ''}`;
    };
    return `begin ${times(writer.between(1, 3), statement).join(' ')} end`;
  };

  const arms = times(stateCount, (index) => {
    const jump = writer.chance(50) ? ` else if (${condition()}) ${state.name} <= ${writer.below(stateCount)};` : '';
    return `    ${index}: begin ${block(2)} if (${condition()}) ${state.name} <= ${(index + 1) % stateCount};${jump} end`;
  });
  const resets = [state, ...registers.filter(() => writer.chance(60))].map(({ name }) => `${name} <= 0;`);
  writer.clocked(`if (rst) begin ${resets.join(' ')} end else case (${state.name})\n${arms.join('\n')}\n  endcase`);
  return registers;
}

/** Gates with no pattern to them, as in a decoder. */
export function writeRandomLogic(writer: ModuleWriter, width: number, layers: number): Signal {
  const pool = times(width, () => writer.input(1));
  for (let layer = 0; layer < layers; layer++) {
    const operand = (): string => writer.pick(['', '~']) + writer.pick(pool.slice(-2 * width)).name;
    const gate = (): string =>
      writer.chance(20)
        ? `${operand()} ? ${operand()} : ${operand()}`
        : `${operand()} ${writer.pick(['&', '|', '&', '|', '^'])} ${operand()}`;
    pool.push(...times(width, () => writer.wire(1, gate())));
  }
  const last = pool.slice(-width).map(({ name }) => name);
  return writer.wire(width, `{${last.join(', ')}}`);
}
