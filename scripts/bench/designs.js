// Designs that grow in one direction each. `operators` is about how many a design has.
const upTo = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

const moduleOf = (body) => `module top (input clk, input [7:0] x, k, output [7:0] y);\n${body}\nendmodule\n`;

/** Four operators between two registers. */
const stage = (name, from) =>
  `  reg [7:0] ${name};\n  always @(posedge clk) ${name} <= ((${from} + k) ^ (${from} >> 1)) - x;`;

/** The exclusive or of all `names`, through registers. */
function gathered(names) {
  const lines = [];
  for (let level = 0; names.length > 1; level++) {
    const groups = Array.from({ length: Math.ceil(names.length / 4) }, (_, index) =>
      names.slice(4 * index, 4 * index + 4),
    );
    names = groups.map((_, index) => `g${level}_${index}`);
    groups.forEach((group, index) =>
      lines.push(`  reg [7:0] ${names[index]};\n  always @(posedge clk) ${names[index]} <= ${group.join(' ^ ')};`),
    );
  }
  return [...lines, `  assign y = ${names[0]};`].join('\n');
}

export const SHAPES = {
  deep(operators) {
    const count = operators / 4;
    return moduleOf(
      `${upTo(count, (index) => stage(`s${index}`, index === 0 ? 'x' : `s${index - 1}`))}\n  assign y = s${count - 1};`,
    );
  },

  wide(operators) {
    const names = Array.from({ length: operators / 5 }, (_, index) => `s${index}`);
    return moduleOf(`${names.map((name) => stage(name, name)).join('\n')}\n${gathered(names)}`);
  },

  instances(operators) {
    const count = operators / 4;
    const cell = `module slice (input clk, input [7:0] d, x, k, output [7:0] q);\n${stage('r', 'd')}\n  assign q = r;\nendmodule\n`;
    const instance = (index) =>
      `  wire [7:0] s${index};\n  slice u${index} (clk, ${index === 0 ? 'x' : `s${index - 1}`}, x, k, s${index});`;
    return cell + moduleOf(`${upTo(count, instance)}\n  assign y = s${count - 1};`);
  },

  netlist(operators) {
    const net = (index) => (index < 0 ? `x[${-index % 8}]` : `n${index}`);
    const gate = (index) => {
      const inputs = `${net(index - 1)}, ${net(index - 2 - ((index * 7) % 13))}`;
      // Registers come in bursts, so that there is something to retime.
      return index % 64 < 8
        ? `  reg n${index};\n  always @(posedge clk) n${index} <= ${net(index - 8)};`
        : `  wire n${index};\n  ${['nand', 'xor', 'nor'][index % 3]} g${index} (n${index}, ${inputs});`;
    };
    const last = Array.from({ length: 8 }, (_, bit) => net(operators - 1 - bit));
    return moduleOf(`${upTo(operators, gate)}\n  assign y = {${last.join(', ')}};`);
  },
};
