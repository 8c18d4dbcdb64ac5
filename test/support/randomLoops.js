// Random modules with feedback, in the styles that people write. Each has a reset or initial values, so none gives x.

/** How a module's processes start, and how its registers get their first value. */
function randomStyle(random) {
  const isModern = random.chance(0.3);
  const reset = random.pick(['sync', 'sync', 'async', 'low', 'none']);
  const delay = !isModern && random.chance(0.15) ? '#1 ' : '';
  const port = { sync: 'rst', async: 'rst', low: 'rst_n' }[reset];
  const edges = `posedge clk${{ async: ' or posedge rst', low: ' or negedge rst_n' }[reset] ?? ''}`;
  const test = reset === 'low' ? random.pick(['!rst_n', '~rst_n', "rst_n == 1'b0"]) : 'rst';
  const isInitialBlock = random.chance(0.5);
  const block = (statements) => (statements.length === 1 ? statements[0] : `begin\n${indent(statements)}\nend`);
  return {
    isModern,
    block,
    ports: ['input clk', ...(port ? [`input ${port}`] : [])],
    connections: ['.clk(clk)', ...(port ? [`.${port}(${port})`] : [])],
    reg: isModern ? 'logic' : 'reg',
    load: (name, value) => `${name} <= ${delay}${value};`,
    /** `registers` are [type, name, first value]. */
    declare: (registers) =>
      registers.flatMap(([type, name, value]) => {
        const head = `${isModern ? 'logic' : 'reg'} ${type} ${name}`;
        return port ? `${head};` : isInitialBlock ? [`${head};`, `initial ${name} = ${value};`] : `${head} = ${value};`;
      }),
    process(registers, statements) {
      const resets = registers.map(([, name, value]) => this.load(name, value));
      const body = port ? `if (${test}) ${block(resets)}\nelse ${block(statements)}` : block(statements);
      return `${isModern && port ? 'always_ff' : 'always'} @(${edges})\n${indent([body])}`;
    },
  };
}

const indent = (items) => items.join('\n').replace(/^/gm, '    ');

function moduleText(random, name, parameters, ports, items) {
  const names = ports.map((port) => /\w+$/.exec(port)[0]);
  const header = random.chance(0.25)
    ? `(${names.join(', ')});\n${indent([...parameters.map((each) => `parameter ${each};`), ...ports.map((port) => `${port};`)])}`
    : `${parameters.length > 0 ? `#(parameter ${parameters.join(', ')}) ` : ''}(\n${indent([ports.join(',\n')])}\n);`;
  return `module ${name} ${header}\n${indent(items)}\nendmodule\n`;
}

function finished(random, style, text, details) {
  const laidOut = random.chance(0.2) ? text.replaceAll('    ', '\t') : text;
  return {
    text: random.chance(0.15) ? laidOut.replaceAll('\n', '\r\n') : laidOut,
    file: style.isModern ? 'top.sv' : 'top.v',
    flags: [style.isModern ? '-g2012' : '-g2005'],
    ...details,
  };
}

/** A state machine of a few parts, each of which reads those before it, and some the one after. */
export function randomMachine(random) {
  const style = randomStyle(random);
  const { load, block, reg } = style;
  const signals = ['a', 'b'];
  const type = () => `${random.chance(0.25) ? 'signed ' : ''}[W-1:0]`;
  const operand = () => (random.chance(0.15) ? `${random.below(7)}` : random.pick(signals));
  const value = (own = operand()) =>
    random.pick([
      `${own} ${random.pick(['+', '-', '^', '&', '|'])} ${operand()}`,
      `(${own} >>> 1) + ${operand()}`,
      `${test()} ? ${own} : ~${operand()}`,
    ]);
  const test = () => random.pick(['en', '!en', `${random.pick(signals)}[0]`, `${random.pick(signals)} > ${operand()}`]);
  const children = [];
  const parts = {
    plain(name) {
      const registers = [name, `${name}_d`].map((each) => [type(), each, random.below(4)]);
      const statements = [`if (${test()}) ${load(name, value(name))}`, load(`${name}_d`, value(name))];
      if (random.chance(0.4)) statements.push(`if (${test()}) ${load(`${name}[1]`, `${name}_d[0]`)}`);
      return [...style.declare(registers), style.process(registers, statements)];
    },
    twoProcess(name) {
      const registers = [[type(), name, 1]];
      const arms = [0, 1].map((label) => `${label}: ${name}_next = ${value(name)};`);
      return [
        ...style.declare(registers),
        `${reg} [W-1:0] ${name}_next;`,
        `always @* ${block([`${name}_next = ${name};`, `case (a[1:0])\n${indent(arms)}\nendcase`])}`,
        style.process(registers, [load(name, `${name}_next`)]),
      ];
    },
    temporary(name) {
      const registers = [[type(), name, 2]];
      const loop = `for (${name}_k = 0; ${name}_k < 2; ${name}_k = ${name}_k + 1) ${name}_t = ${value(`${name}_t`)};`;
      return [
        ...style.declare(registers),
        `${reg} [W-1:0] ${name}_t;`,
        `integer ${name}_k;`,
        style.process(registers, [`${name}_t = ${name};`, loop, `if (${test()}) ${load(name, `${name}_t`)}`]),
      ];
    },
    lanes(name) {
      const registers = [['', 'held', "1'b1"]];
      const lane = [
        ...style.declare(registers),
        style.process(registers, [load('held', `held ^ ${random.pick(signals)}[${name}_g] ^ en`)]),
        `assign ${name}[${name}_g] = held;`,
      ];
      return [
        `wire [W-1:0] ${name};`,
        `genvar ${name}_g;`,
        `generate for (${name}_g = 0; ${name}_g < W; ${name}_g = ${name}_g + 1) begin : ${name}_lane\n${indent(lane)}\nend endgenerate`,
      ];
    },
    memory(name) {
      const fill = `for (${name}_k = 0; ${name}_k < 4; ${name}_k = ${name}_k + 1) ${name}_words[${name}_k] = ${name}_k;`;
      return [
        `${reg} [W-1:0] ${name}_words [0:3];`,
        `integer ${name}_k;`,
        `initial ${fill}`,
        `always @(posedge clk) if (en) ${load(`${name}_words[a[1:0]]`, 'b')}`,
        `wire [W-1:0] ${name} = ${name}_words[${random.pick(signals)}[2:1]];`,
      ];
    },
    instance(name) {
      const registers = [['[N-1:0]', 'sum', 3]];
      const body = [...style.declare(registers), style.process(registers, [`if (go) ${load('sum', 'sum + d')}`])];
      const ports = [...style.ports, 'input go', 'input [N-1:0] d', 'output [N-1:0] q'];
      children.push(moduleText(random, `${name}_unit`, ['N = 4'], ports, [...body, 'assign q = sum;']));
      const connections = [...style.connections, `.go(${test()})`, `.d(${random.pick(signals)})`, `.q(${name})`];
      return [`wire [W-1:0] ${name};`, `${name}_unit #(.N(W)) ${name}_u (${connections.join(', ')});`];
    },
  };
  const items = Array.from({ length: random.between(1, 3) }, (_, index) => {
    const lines = random.pick(Object.values(parts))(`r${index}`);
    signals.push(`r${index}`);
    return lines;
  });
  const ports = ['input en', `input ${type()} a`, 'input [W-1:0] b', 'output [W-1:0] y', 'output odd'];
  const outputs = [`assign y = ${signals.slice(2).join(' + ')};`, `assign odd = ^${signals.at(-1)} ^ en;`];
  const top = moduleText(
    random,
    'top',
    [`W = ${random.between(3, 6)}`],
    [...style.ports, ...ports],
    [...items.flat(), ...outputs],
  );
  return finished(random, style, [...children, top].join('\n'), { shared: ['rst', 'rst_n'] });
}

/** A counter with a test of its state, which is written as `test`. It is narrow, so that a short run wraps it. */
export function randomCounter(random) {
  const style = randomStyle(random);
  const { load, block, reg } = style;
  const bits = random.between(3, 4);
  const range = random.pick([`[${bits - 1}:0]`, '[W-1:0]']);
  const sign = random.chance(0.12) ? 'signed ' : '';
  const limit = random.pick([
    'LAST',
    'LAST - 1',
    `${random.below(1 << bits)}`,
    `${bits}'d${random.below(1 << bits)}`,
    'limit',
    'limit',
    '0',
  ]);
  const relation = random.pick(['==', '==', '!=', '<', '<=', '>', '>=']);
  const test = random.chance(0.2)
    ? random.pick(['&count', '|count', '!count', '~|count', "count[2:1] == 2'd2"])
    : random.pick([`count ${relation} ${limit}`, `count ${relation} ${limit}`, `${limit} ${relation} count`]);
  const isWire = random.chance(0.4);
  const flag = isWire ? 'hit' : `(${test})`;
  const step = random.pick(['count + 1', "count + 1'b1", 'count - 1', "count - 1'b1", 'count + 3', 'count + d[1:0]']);
  const restart = random.pick(['0', '0', '1', 'LAST', 'd', 'limit']);
  const count = [sign + range, 'count', random.pick(['0', '0', '2', 'LAST'])];
  const others = [
    [range, 'limit', random.pick(['0', '5'])],
    ['', 'tick', "1'b0"],
  ];
  const stepping = (assign) =>
    random
      .pick([
        [`if (en) ${block([`if (${flag} && d[0]) ${assign(restart)}\nelse ${assign(step)}`, ';'])}`],
        [assign(step), `if (${flag} && en) ${assign(restart)}`],
        [`if (en) ${assign(`${flag} && d[1] ? ${restart} : ${step}`)}`],
        [`case ({en, ${flag}})\n${indent([`2'b11: ${assign(restart)}`, `2'b10, 2'b01: ${assign(step)}`])}\nendcase`],
      ])
      .map((statement) => statement.replace(/\n\s*;$/m, ''));
  const hasNext = random.chance(0.3);
  const logic = hasNext
    ? [
        `${reg} ${sign}${range} count_next;`,
        `always @* ${block(['count_next = count;', ...stepping((value) => `count_next = ${value};`)])}`,
      ]
    : [];
  const counting = hasNext ? [load('count', 'count_next')] : stepping((value) => load('count', value));
  const rest = [`if (d[2:0] == 3'd1) ${load('limit', 'd ^ count')}`, load('tick', flag)];
  const items = [
    ...style.declare([count, ...others]),
    ...(isWire ? random.pick([[`wire hit = ${test};`], ['wire hit;', `assign hit = ${test};`]]) : []),
    ...logic,
    ...(random.chance(0.5)
      ? [style.process([count, ...others], [...counting, ...rest])]
      : [style.process([count], counting), style.process(others, rest)]),
    'assign y = {tick, count};',
  ];
  const ports = [...style.ports, 'input en', `input ${range} d`, 'output [W:0] y'];
  const parameters = [`W = ${bits}`, `LAST = ${random.below((1 << bits) + 2)}`];
  return finished(random, style, moduleText(random, 'top', parameters, ports, items), { test });
}

/** A CRC of a random polynomial that takes `bits` bits a cycle, most significant first. */
export function randomCrc(random, bits) {
  const style = randomStyle(random);
  const { load, reg } = style;
  const width = random.between(5, 16);
  const taps = random.bits(width) | 3n;
  const literal = `${width}'h${taps.toString(16)}`;
  const polynomial = random.pick([literal, 'POLY']);
  const range = `[${width - 1}:0]`;
  const stepOf = (state, bit) => {
    const [top, shifted] = [`${state}[${width - 1}]`, `{${state}[${width - 2}:0], 1'b0}`];
    const tapAt = (at) =>
      at === 0 ? `${top} ^ ${bit}` : `${state}[${at - 1}]${(taps >> BigInt(at)) & 1n ? ` ^ ${top} ^ ${bit}` : ''}`;
    return random.pick([
      `${shifted} ^ ({${width}{${top} ^ ${bit}}} & ${polynomial})`,
      `(${top} != ${bit}) ? (${state} << 1) ^ ${polynomial} : ${state} << 1`,
      `${shifted} ^ ((${top} & ~${bit} | ~${top} & ${bit}) ? ${polynomial} : 0)`,
      `{${Array.from({ length: width }, (_, at) => tapAt(width - 1 - at)).join(', ')}}`,
    ]);
  };
  const loop = (state, data) => `for (k = ${bits - 1}; k >= 0; k = k - 1) ${state} = ${stepOf(state, `${data}[k]`)};`;
  const ways = [
    () => [
      [
        `function ${range} ahead(input ${range} from, input [${bits - 1}:0] word);\n${indent(['integer k;', style.block(['ahead = from;', loop('ahead', 'word')])])}\nendfunction`,
      ],
      [],
      'ahead(state, data)',
    ],
    () => [
      [`${reg} ${range} after;`, 'integer k;', `always @* ${style.block(['after = state;', loop('after', 'data')])}`],
      [],
      'after',
    ],
    () => [[`${reg} ${range} work;`, 'integer k;'], ['work = state;', loop('work', 'data')], 'work'],
    () => [
      [
        `wire ${range} chain [0:${bits}];`,
        'assign chain[0] = state;',
        'genvar g;',
        `generate for (g = 0; g < ${bits}; g = g + 1) begin : each_bit\n${indent([`wire ${range} from = chain[g];`, `assign chain[g+1] = ${stepOf('from', `data[${bits - 1}-g]`)};`])}\nend endgenerate`,
      ],
      [],
      `chain[${bits}]`,
    ],
    () => [
      Array.from(
        { length: bits },
        (_, at) => `wire ${range} s${at + 1} = ${stepOf(at ? `s${at}` : 'state', `data[${bits - 1 - at}]`)};`,
      ),
      [],
      `s${bits}`,
    ],
  ];
  const [logic, statements, next] =
    bits === 1 && random.chance(0.6) ? [[], [], stepOf('state', 'data[0]')] : random.pick(ways)();
  const hasEnable = random.chance(0.5);
  const registers = [[range, 'state', random.pick(['0', `{${width}{1'b1}}`])]];
  const items = [
    ...style.declare(registers),
    ...logic,
    style.process(registers, [...statements, `${hasEnable ? 'if (en) ' : ''}${load('state', next)}`]),
    `assign crc = ${random.pick(['state', '~state'])};`,
  ];
  const ports = [
    ...style.ports,
    ...(hasEnable ? ['input en'] : []),
    `input [${bits - 1}:0] data`,
    `output ${range} crc`,
  ];
  return finished(random, style, moduleText(random, 'top', [`POLY = ${literal}`], ports, items), { hasEnable });
}
