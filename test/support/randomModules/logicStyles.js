import { block, indented } from './builder';

/** Each writes some logic on the live signals, and returns the signal that holds its result. */
export const LOGIC_STYLES = {
  wire(b) {
    const [name, type] = [b.name('w'), b.type()];
    if (!b.isModern && b.random.chance(0.6)) return b.declare('wire', name, type, ` = ${b.expression(b.live)}`);
    b.add([`assign ${name} = ${b.expression(b.live)};  // the result`]);
    return b.declare('wire', name, type);
  },

  sum(b) {
    const name = b.name('sum');
    const operators = b.random.chance(0.8) ? ['+', '+', '-'] : ['^'];
    const terms = Array.from({ length: b.random.between(4, 6) }, () => b.operand(b.live));
    b.add([`assign ${name} = ${terms.reduce((sum, term) => `${sum} ${b.random.pick(operators)} ${term}`)};`]);
    return b.declare('wire', name, b.type());
  },

  choice(b) {
    const name = b.name('pick');
    const arms = ["2'd0", "2'd1", 'default'].map((label) => `${label}: ${name} = ${b.expression(b.live)};`);
    const branches = [
      `if (${b.condition(b.live)}) ${name} = ${b.expression(b.live)};`,
      `else ${name} = ${b.expression(b.live)};`,
    ];
    b.add(block(b.comb, b.random.chance(0.5) ? ['case (sel)', ...indented(arms), 'endcase'] : branches));
    return b.declare('reg', name, b.type());
  },

  steps(b) {
    const result = b.declare('reg', b.name('acc'), b.type());
    const isLocal = b.random.chance(0.3);
    const temporary = isLocal ? { name: b.name('t'), type: b.type() } : b.declare('reg', b.name('t'), b.type());
    const all = [...b.live, temporary, result];
    const body = [
      `${temporary.name} = ${b.expression(b.live)};`,
      '// the second step',
      `${result.name} = ${b.expression([temporary, temporary, ...b.live])};`,
      b.random.chance(0.5)
        ? `if (${b.condition(all)}) ${result.name} = ${b.expression(all, 1)};`
        : `${result.name} = ${result.name} + ${b.operand(all)};`,
    ];
    const nested = b.random.chance(0.25)
      ? [`${temporary.name} = 0;`, `${result.name} = 0;`, ...block('if (sel[1])', body)]
      : body;
    b.add(
      isLocal
        ? [
            `${b.comb} begin : ${b.name('work')}`,
            ...indented([`reg ${temporary.type.text} ${temporary.name};`, ...nested]),
            'end',
          ]
        : block(b.comb, nested),
    );
    return result;
  },

  loop(b) {
    const result = b.declare('reg', b.name('acc'), b.type());
    const counter = b.name('i');
    b.declarations.push(`integer ${counter};`);
    const bound = b.parameters.W && b.random.chance(0.6) ? 'W' : b.random.between(2, 4);
    const header = b.random.chance(0.6)
      ? `for (${counter} = 0; ${counter} < ${bound}; ${counter} = ${counter} + 1)`
      : `for (${counter} = ${bound} - 1; ${counter} >= 0; ${counter} = ${counter} - 1)`;
    const other = b.random.pick(b.live).name;
    const step = b.random.pick([
      [`${result.name} = (${result.name} ^ (${other} >> ${counter})) + ${b.operand(b.live)};`],
      [
        `${result.name} = ${result.name} << 1;`,
        `if (${result.name} >= ${other}) ${result.name} = ${result.name} - ${other};`,
      ],
    ]);
    b.add(block(b.comb, [`${result.name} = ${b.operand(b.live)};`, ...block(header, step)]));
    return result;
  },

  generated(b) {
    const [chain, counter, name, type] = [b.name('chain'), b.name('g'), b.name('w'), b.type()];
    const rounds = b.parameters.W && b.random.chance(0.5) ? 'W' : b.random.between(2, 4);
    b.declare('wire', chain, type, ` [0:${rounds}]`);
    b.declarations.push(`genvar ${counter};`);
    const round = `assign ${chain}[${counter}+1] = (${chain}[${counter}] ^ (${b.random.pick(b.live).name} >> ${counter})) + ${b.operand(b.live)};`;
    const loop = [
      `for (${counter} = 0; ${counter} < ${rounds}; ${counter} = ${counter} + 1) begin : ${b.name('round')}`,
      `    ${round}`,
      'end',
    ];
    b.add([
      `assign ${chain}[0] = ${b.operand(b.live)};`,
      'generate',
      ...indented(loop),
      'endgenerate',
      `assign ${name} = ${chain}[${rounds}];`,
    ]);
    return b.declare('wire', name, type);
  },

  call(b) {
    const [callee, name] = [b.name('f'), b.name('w')];
    const [p, q, t] = ['p', 'q', 't'].map((each) => ({ name: each, type: b.type() }));
    const steps = b.random.chance(0.5)
      ? [
          `reg ${t.type.text} t;`,
          'begin',
          ...indented([`t = ${b.expression([p, q])};`, `${callee} = ${b.expression([t, t, q])};`]),
          'end',
        ]
      : [`${callee} = ${b.expression([p, q], 2)};`];
    b.add([
      `function ${b.type().text} ${callee}(input ${p.type.text} p, input ${q.type.text} q);`,
      ...indented(steps),
      'endfunction',
    ]);
    const call = (first) => `${callee}(${first}, ${b.operand(b.live)})`;
    b.add([`assign ${name} = ${call(b.random.chance(0.3) ? call(b.live[0].name) : b.live[0].name)};`]);
    return b.declare('wire', name, b.type());
  },

  instance(b) {
    const [child, name] = [b.name('unit'), b.name('w')];
    const [first, second] = [b.random.pick(b.live), b.random.pick(b.live)];
    const ports = ['p', 'q'].map((each) => ({ name: each, type: { high: 'N-1' } }));
    b.preamble.add(
      `module ${child} #(parameter N = 4, parameter M = 4) (input [N-1:0] p, input [M-1:0] q, output [N-1:0] o);\n` +
        `    assign o = ${b.expression([ports[0], { name: 'q', type: { high: 'M-1' } }], 2)};\nendmodule\n`,
    );
    b.add([
      `${child} #(${first.type.width}, ${second.type.width}) ${b.name('u')} (.p(${first.name}), .q(${second.name}), .o(${name}));`,
    ]);
    return b.declare('wire', name, first.type);
  },
};
