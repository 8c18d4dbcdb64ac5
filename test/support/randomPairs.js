/**
 * Pairs of random modules that behave alike. Both come from one netlist by moves that are right by construction.
 * Verilog works out every new reset value, as a constant expression, so nothing here shares code with the product.
 */

const OPERATORS = [
  ...['+', '+', '+', '-', '*', '^', '^', '&', '|', '<', '==', '>>', '>>>'].map((op) => [
    2,
    (a, b) => `${a} ${op} ${b}`,
  ]),
  [1, (a) => `~${a}`],
  [1, (a) => `-${a}`],
  [1, (a) => `^${a}`],
  [2, (a, b) => `{${a}, ${b}}`],
  [3, (a, b, c) => `${a}[0] ? ${b} : ${c}`],
  [3, (a, b, c) => `${a} > ${b} ? ${a} : ${c}`],
];

const typeOf = ({ signed, width }) => `${signed ? 'signed ' : ''}[${width - 1}:0]`;

/** Signals by name: inputs, `wire`s with a `text` of their `operands`, and `reg`s with `data` and `controls`. */
class Netlist {
  signals = new Map();
  constants = [];
  outputs = [];
  memory = undefined;

  constructor(random, prefix) {
    Object.assign(this, { random, prefix });
  }

  copy(prefix) {
    const copy = Object.assign(new Netlist(), this, { prefix, constants: [...this.constants] });
    copy.signals = new Map([...this.signals].map(([name, signal]) => [name, { ...signal }]));
    return copy;
  }

  all(kind) {
    return [...this.signals.values()].filter((signal) => signal.kind === kind);
  }

  add(kind, { width, signed }, rest) {
    const name = `${this.prefix}${kind[0]}${this.signals.size}`;
    this.signals.set(name, { name, kind, width, signed, ...rest });
    return name;
  }

  constant(type, text) {
    const name = `${this.prefix}K${this.constants.length}`.toUpperCase();
    this.constants.push(`localparam ${typeOf(type)} ${name} = ${text};`);
    return name;
  }

  randomConstant(type) {
    return this.constant(type, `${type.width}'h${this.random.awkwardBits(type.width).toString(16)}`);
  }

  operandsOf({ operands }) {
    return operands.map((name) => this.signals.get(name));
  }

  /** The registers that a wire reads, if it reads nothing else and they agree in `fields` of their controls. */
  registersBefore(wire, fields) {
    const operands = this.operandsOf(wire);
    const isAlike = ({ kind, controls }) =>
      kind === 'reg' && fields.every((field) => controls[field] === operands[0].controls[field]);
    return !wire.readsMemory && operands.every(isAlike) ? operands : undefined;
  }

  /** Makes a wire a register that holds what the wire would give. */
  registerInPlaceOf(wire, registers, data, controls) {
    const valueAt = (field) =>
      this.constant(wire, wire.text(...registers.map((each) => each[field] ?? this.constant(each, '0'))));
    const values = { reset: valueAt('reset'), initial: valueAt('initial') };
    Object.assign(wire, { kind: 'reg', data: this.add('wire', wire, { text: wire.text, operands: data }) });
    Object.assign(wire, values, { controls, terms: undefined });
  }

  nextOf(register) {
    const { enable, clear } = register.controls;
    const { reset } = register;
    const text = (data, own) =>
      `${clear ? `${clear} ? ${reset} : ` : ''}${enable ? `!${enable} ? ${own} : ` : ''}${data}`;
    return this.add('wire', register, { text, operands: [register.data, register.name], readsMemory: true });
  }
}

const withoutSynchronous = (controls) => ({ ...controls, enable: undefined, clear: undefined });

/** Each tries one change that keeps the behaviour, and tells whether it found a place. */
export const MOVES = {
  forward(net) {
    const fields = ['edge', 'async', 'clear', 'enable'];
    const wire = net.random.pick(net.all('wire').filter((each) => net.registersBefore(each, fields)));
    const registers = wire && net.registersBefore(wire, fields);
    const data = registers?.map((each) => each.data);
    if (wire) net.registerInPlaceOf(wire, registers, data, registers[0].controls);
    return wire;
  },

  /** The wire's register is loaded from the next values of registers with any enables and resets. */
  precompute(net) {
    const fields = ['edge', 'async'];
    const wire = net.random.pick(net.all('wire').filter((each) => net.registersBefore(each, fields)));
    const registers = wire && net.registersBefore(wire, fields);
    const data = registers?.map((each) => net.nextOf(each));
    if (wire) net.registerInPlaceOf(wire, registers, data, withoutSynchronous(registers[0].controls));
    return wire;
  },

  controlsAsLogic(net) {
    const register = net.random.pick(net.all('reg').filter(({ controls }) => controls.enable ?? controls.clear));
    if (register)
      Object.assign(register, { data: net.nextOf(register), controls: withoutSynchronous(register.controls) });
    return register;
  },

  /** Backward, with a flag that selects the old value until the first load after power-up or a reset. */
  flag(net) {
    const canMove = ({ data, controls, initial, reset }) =>
      net.signals.get(data).kind === 'wire' &&
      !net.signals.get(data).readsMemory &&
      (initial === reset || !(controls.async ?? controls.clear));
    const register = net.random.pick(net.all('reg').filter(canMove));
    if (!register) return false;
    const { controls, initial = net.constant(register, '0') } = register;
    const wire = net.signals.get(register.data);
    const plain = { edge: controls.edge, enable: controls.enable };
    const operands = net.operandsOf(wire).map((each) => net.add('reg', each, { data: each.name, controls: plain }));
    const bit = { width: 1, signed: false };
    const one = net.add('wire', bit, { text: () => "1'b1", operands: [], readsMemory: true });
    const flag = net.add('reg', bit, { data: one, controls, reset: net.constant(bit, '0') });
    const late = net.add('wire', wire, { text: wire.text, operands, terms: wire.terms });
    const text = (loaded, value) => `${loaded} ? ${value} : ${initial}`;
    return Object.assign(register, { kind: 'wire', text, operands: [flag, late], terms: undefined });
  },

  regroup(net) {
    const wire = net.random.pick(net.all('wire').filter(({ terms }) => terms));
    if (!wire) return false;
    const op = wire.terms;
    const [first, second, ...rest] = wire.operands.map((name) => [net.random.below(99), name]).sort();
    const part = net.add('wire', wire, { text: (a, b) => `${a} ${op} ${b}`, operands: [first[1], second[1]] });
    return Object.assign(wire, { operands: [...rest.map(([, name]) => name), part], terms: rest.length > 1 && op });
  },
};

function randomControls(random) {
  const common = {
    edge: 'posedge clk',
    async: random.chance(0.3) ? 'rst_n' : undefined,
    clear: random.chance(0.4) ? 'clear' : undefined,
    enable: random.chance(0.6) ? 'en' : undefined,
  };
  const others = [{ enable: 'en2' }, { clear: undefined }, { async: undefined }, { enable: undefined }];
  if (random.chance(0.3)) others.push({ edge: 'posedge clk2' }, { edge: 'negedge clk' });
  return [common, common, common, { ...common, ...random.pick(others) }];
}

function randomNetlist(random, { widths, size }) {
  const net = new Netlist(random, '');
  const randomType = () => ({ width: random.pick(widths), signed: random.chance(0.35) });
  const classes = randomControls(random);
  const register = (type, data) => {
    const reset = net.randomConstant(type);
    const initial = random.pick([undefined, reset, reset, net.randomConstant(type)]);
    return net.add('reg', type, { data, controls: random.pick(classes), reset, initial });
  };
  const delayed = (name) => register(net.signals.get(name), name);
  const inputs = Array.from({ length: size > 4 ? 3 : 2 }, () => net.add('input', randomType()));
  const loops = Array.from({ length: random.pick([0, 0, 1, 2]) }, () => register(randomType()));
  const pool = [...inputs.map((name) => (random.chance(0.8) ? delayed(name) : name)), ...loops];
  const recent = () => pool.at(-1 - Math.min(random.below(pool.length), random.below(pool.length)));
  const wire = (type) => {
    if (random.chance(0.2)) {
      const op = random.pick(['+', '^']);
      const text = (...terms) => terms.join(` ${op} `);
      // One unsigned term makes all of them so, which a part of the sum would not show.
      const operands = Array.from({ length: random.between(3, 4) }, recent);
      const isEven = operands.every((name) => net.signals.get(name).signed === type.signed);
      return net.add('wire', type, { text, operands, terms: isEven && op });
    }
    const [count, text] = random.pick(OPERATORS);
    return net.add('wire', type, { text, operands: Array.from({ length: count }, recent) });
  };
  for (let step = 0; step < size; step++) {
    if (size > 4 && !net.memory && random.chance(0.04)) {
      const type = randomType();
      net.memory = { type, address: recent(), data: recent() };
      pool.push(net.add('wire', type, { text: (at) => `mem[${at} & 2'd3]`, operands: [recent()], readsMemory: true }));
    } else pool.push(wire(randomType()));
    if (random.chance(0.45)) pool.push(delayed(pool.pop()));
  }
  for (const name of loops) net.signals.get(name).data = wire(net.signals.get(name));
  net.outputs = [...new Set([pool.at(-1), recent()])];
  return net;
}

function processOf({ name, data, reset, controls: { edge, async, clear, enable } }, random) {
  const events = async ? `${edge} or negedge ${async}` : edge;
  const resets = [async && `!${async}`, clear].flatMap((each) => (each ? `if (${each}) ${name} <= ${reset};` : []));
  const styles = [
    `if (${enable}) ${name} <= ${data};`,
    `${name} <= ${enable} ? ${data} : ${name};`,
    `case (${enable}) 1'b1: ${name} <= ${data}; default: ; endcase`,
  ];
  const load = enable ? random.pick([styles[0], ...styles]) : `${name} <= ${data};`;
  return `always @(${events})\n    ${[...resets, load].join('\n    else ')}`;
}

function textOf(net) {
  const { signals, memory, random } = net;
  const live = new Set([...net.outputs, ...(memory ? [memory.address, memory.data] : [])]);
  for (const name of live) {
    const { kind, data, operands } = signals.get(name);
    for (const each of kind === 'reg' ? [data] : (operands ?? [])) live.add(each);
  }
  const [registers, wires] = ['reg', 'wire'].map((kind) => net.all(kind).filter(({ name }) => live.has(name)));
  const ports = [
    'input clk, clk2, rst_n, clear, en, en2',
    ...net.all('input').map((port) => `input ${typeOf(port)} ${port.name}`),
    ...net.outputs.map((name, index) => `output [${signals.get(name).width - 1}:0] y${index}`),
  ];
  const body = [
    ...registers.map((each) => `reg ${typeOf(each)} ${each.name}${each.initial ? ` = ${each.initial}` : ''};`),
    ...wires.map((each) => `wire ${typeOf(each)} ${each.name};`),
    ...(memory
      ? [
          `reg ${typeOf(memory.type)} mem [0:3];`,
          `always @(posedge clk) if (en2) mem[${memory.address} & 2'd3] <= ${memory.data};`,
        ]
      : []),
    ...wires.map(({ name, text, operands }) => `assign ${name} = ${text(...operands)};`),
    ...registers.map((each) => processOf(each, random)),
    ...net.outputs.map((name, index) => `assign y${index} = ${name};`),
  ];
  const lines = net.constants.reduceRight((later, line) => {
    const [, name] = / (\w+) =/.exec(line);
    return new RegExp(`\\b${name}\\b`).test(later.join()) ? [line, ...later] : later;
  }, body);
  return `module top(\n  ${ports.join(',\n  ')}\n);\n${lines.map((line) => `  ${line}\n`).join('')}endmodule\n`;
}

/** `kinds` are keys of `MOVES`. Moves made on the old side are, seen from the new one, the opposite moves. */
export function randomPair(
  random,
  { widths = [1, 2, 3, 4, 5, 8], size = 8, kinds = Object.keys(MOVES), moves = 4 } = {},
) {
  for (;;) {
    const common = randomNetlist(random, { widths, size });
    const sides = [common.copy('a'), common.copy('b')];
    const made = Array.from({ length: random.between(1, moves) }, () => random.pick(kinds)).filter((kind) =>
      MOVES[kind](sides[Number(random.chance(0.7))]),
    );
    const [before, after] = sides.map(textOf);
    const namesIn = (text) => text.match(/\b[ab][rw]\d+\b/g) ?? [];
    if (made.length > 0 && namesIn(before + after).length > 0) return { before, after, moves: made };
  }
}
