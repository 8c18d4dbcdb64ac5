import { block, indented } from './builder';

const loadsOf = (b, registers, values) => registers.map(({ name }, index) => `${name} ${b.load} ${values[index]};`);
const copiesOf = (b) => b.live.map(({ type }) => b.register(type));
const namesOf = (signals) => signals.map(({ name }) => name);

function depthOf(b) {
  if (b.random.chance(0.5)) return b.random.between(2, 5);
  b.parameters.DEPTH ??= b.random.between(3, 4);
  return 'DEPTH';
}

const less = (depth, amount) => (typeof depth === 'number' ? depth - amount : `${depth}-${amount}`);

/** Each puts registers after the live signals, and returns the signals that are live after them. */
export const REGISTER_STYLES = {
  plain(b) {
    const registers = copiesOf(b);
    b.add(b.clocked(b.resetsOf(registers), loadsOf(b, registers, namesOf(b.live))));
    return registers;
  },

  computed(b) {
    const registers = b.live.slice(0, 2).map(() => b.register(b.type()));
    b.add(
      b.clocked(
        b.resetsOf(registers),
        loadsOf(
          b,
          registers,
          registers.map(() => b.expression(b.live)),
        ),
      ),
    );
    return registers;
  },

  concatenated(b) {
    const registers = copiesOf(b);
    b.add(
      b.clocked(b.resetsOf(registers), [
        `{${namesOf(registers).join(', ')}} ${b.load} {${namesOf(b.live).join(', ')}};`,
      ]),
    );
    return registers;
  },

  branches(b) {
    const register = b.register(b.type());
    const load = () => `${register.name} ${b.load} ${b.expression(b.live)};`;
    const arms = ["2'd0", "2'd2", ...(b.random.chance(0.8) ? ['default'] : [])].map((label) => `${label}: ${load()}`);
    const loads = b.random.pick([
      ['case (sel)', ...indented(arms), 'endcase'],
      [`if (${b.condition(b.live)}) ${load()}`, `else ${load()}`],
      [load(), `if (${b.condition(b.live)}) ${load()}  // overrides`],
    ]);
    b.add(b.clocked(b.resetsOf([register]), loads));
    return [register];
  },

  temporaries(b) {
    const [register, temporary] = [b.register(b.type()), b.declare('reg', b.name('t'), b.type())];
    const loads = [
      `${temporary.name} = ${b.expression(b.live)};`,
      `${register.name} ${b.load} ${b.expression([temporary, temporary, ...b.live])};`,
    ];
    b.add(b.clocked(b.resetsOf([register]), loads));
    return [register];
  },

  twoProcesses(b) {
    const registers = copiesOf(b);
    const nexts = registers.map(({ name, type }) => b.declare('reg', `${name}_next`, type));
    const set = (values) => nexts.map(({ name }, index) => `${name} = ${values[index].name};`);
    b.add(block(b.comb, b.enable ? [...set(registers), ...block(`if (${b.enable})`, set(b.live))] : set(b.live)));
    b.add(b.clocked(b.resetsOf(registers), loadsOf(b, registers, namesOf(nexts)), { reset: b.reset }));
    return registers;
  },

  ternary(b) {
    const registers = copiesOf(b);
    const values = registers.map(({ name }, index) => `${b.enable ?? 'sel[1]'} ? ${b.live[index].name} : ${name}`);
    b.add(b.clocked(b.resetsOf(registers), loadsOf(b, registers, values), { reset: b.reset }));
    return registers;
  },

  array(b) {
    const depth = depthOf(b);
    const counter = b.name('i');
    b.declarations.push(`integer ${counter};`);
    const loop = (from) => `for (${counter} = ${from}; ${counter} < ${depth}; ${counter} = ${counter} + 1)`;
    const rows = b.live.map(({ type }) => b.declare('reg', b.name('line'), type, ` [0:${less(depth, 1)}]`).name);
    const resets = block(
      loop(0),
      rows.map((row) => `${row}[${counter}] ${b.load} 0;`),
    );
    const shifts = block(
      loop(1),
      rows.map((row) => `${row}[${counter}] ${b.load} ${row}[${counter}-1];`),
    );
    b.add(b.clocked(resets, [...rows.map((row, index) => `${row}[0] ${b.load} ${b.live[index].name};`), ...shifts]));
    return rows.map((row, index) => tapOf(b, `${row}[${less(depth, 1)}]`, b.live[index].type));
  },

  shiftedVector(b) {
    const depth = depthOf(b);
    const rows = b.live.map(
      ({ type: { width } }) => b.declare('reg', b.name('line'), { text: `[${depth}*(${width})-1:0]` }).name,
    );
    const shifts = rows.map(
      (row, index) =>
        `${row} ${b.load} {${row}[(${less(depth, 1)})*(${b.live[index].type.width})-1:0], ${b.live[index].name}};`,
    );
    b.add(
      b.clocked(
        rows.map((row) => `${row} ${b.load} 0;`),
        shifts,
      ),
    );
    return b.live.map(({ type }, index) =>
      tapOf(b, `${rows[index]}[${depth}*(${type.width})-1 -: ${type.width}]`, type),
    );
  },

  accumulator(b) {
    const register = b.register(b.type(), 'total');
    b.add(
      b.clocked(b.resetsOf([register]), [`${register.name} ${b.load} ${register.name} + ${b.expression(b.live, 1)};`]),
    );
    return [register];
  },

  flipFlops(b) {
    b.preamble.add(
      'module dff #(parameter N = 1) (input clk, input rst, input [N-1:0] d, output reg [N-1:0] q);\n' +
        '    always @(posedge clk) if (rst) q <= 0; else q <= d;\nendmodule\n',
    );
    return b.live.map(({ name, type }) => {
      const q = b.declare('wire', b.name('q'), type);
      b.add([`dff #(.N(${type.width})) u_${q.name} (.clk(clk), .rst(rst), .d(${name}), .q(${q.name}));`]);
      return q;
    });
  },

  macros(b) {
    b.preamble.add('`define FF(q, d, r) always @(posedge clk) if (rst) q <= (r); else q <= (d);\n');
    const registers = copiesOf(b);
    b.add(registers.map(({ name }, index) => `\`FF(${name}, ${b.live[index].name}, ${b.constant()})`));
    return registers;
  },

  delayLine(b) {
    b.preamble.add(
      'module delay #(parameter N = 1, parameter STAGES = 1) (input clk, input [N-1:0] d, output [N-1:0] q);\n' +
        '    reg [N-1:0] line [0:STAGES-1];\n    integer i;\n' +
        '    always @(posedge clk) begin\n        line[0] <= d;\n' +
        '        for (i = 1; i < STAGES; i = i + 1) line[i] <= line[i-1];\n    end\n' +
        '    assign q = line[STAGES-1];\nendmodule\n',
    );
    const stages = b.random.between(2, 3);
    return b.live.map(({ name, type }) => {
      const q = b.declare('wire', b.name('late'), type);
      b.add([`delay #(.N(${type.width}), .STAGES(${stages})) u_${q.name} (.clk(clk), .d(${name}), .q(${q.name}));`]);
      return q;
    });
  },

  child(b) {
    const [child, source] = [b.name('stage'), b.random.pick(b.live)];
    const port = { name: 'd', type: { high: 'N-1' } };
    const registerClass = { reset: b.reset, enable: b.enable };
    const process = b.clocked(
      [`q ${b.load} ${b.random.pick(['0', '1'])};`],
      [`q ${b.load} ${b.expression([port], b.random.below(3))};`],
      registerClass,
    );
    const header = `module ${child} #(parameter N = 4) (input clk, input rst, input rst_n, input en, input [N-1:0] d, output reg [N-1:0] q);`;
    b.preamble.add([header, ...indented(process), 'endmodule', ''].join('\n'));
    const q = b.declare('wire', b.name('q'), source.type);
    b.add([
      `${child} #(${source.type.width}) ${b.name('u')} (.clk(clk), .rst(rst), .rst_n(rst_n), .en(en), .d(${source.name}), .q(${q.name}));`,
    ]);
    return [q];
  },
};

function tapOf(b, select, type) {
  const tap = b.declare('wire', b.name('tap'), type);
  b.add([`assign ${tap.name} = ${select};`]);
  return tap;
}
