import { Builder, indented } from './builder';
import { LOGIC_STYLES } from './logicStyles';
import { REGISTER_STYLES } from './registerStyles';

const PLAINLY = ['plain', 'plain', 'plain', 'computed'];

/** A module `top` with slow logic and spare registers, in a mix of the styles that people write. */
export function randomModule(random) {
  const b = new Builder(random);
  const registers = () => {
    const style = random.pick([...PLAINLY, ...Object.keys(REGISTER_STYLES)]);
    b.styles.push(style);
    b.live = REGISTER_STYLES[style](b);
  };
  const logic = () => {
    const style = random.pick(['wire', ...Object.keys(LOGIC_STYLES)]);
    b.styles.push(style);
    const result = LOGIC_STYLES[style](b);
    b.live = [result, result, ...new Set(b.live)].slice(0, 4);
  };
  const [before, after] = random.pick([
    [0, 1],
    [0, 2],
    [1, 0],
    [2, 0],
    [1, 1],
  ]);
  for (let count = 0; count < before; count++) registers();
  for (let count = random.between(1, 3); count > 0; count--) logic();
  b.live = [...new Set(b.live)].slice(0, random.pick([1, 1, 2]));
  for (let count = 0; count < after; count++) registers();

  const output = { name: 'y', type: b.type() };
  const result = b.live.map(({ name }) => name).join(' ^ ');
  const isRegistered = random.chance(0.8);
  b.add(isRegistered ? b.clocked(b.resetsOf([output]), [`y ${b.load} ${result};`]) : [`assign y = ${result};`]);
  const text = textOf(b, `output ${b.isModern ? 'logic' : isRegistered ? 'reg' : 'wire'} ${output.type.text} y`);
  const { parameters, styles } = b;
  return {
    file: b.isModern ? 'top.sv' : 'top.v',
    text: random.chance(0.1)
      ? text.replaceAll('\n', '\r\n')
      : random.chance(0.1)
        ? text.replaceAll('    ', '\t')
        : text,
    styles,
    /** Other values at which an edit has to hold. */
    otherParameters: Object.fromEntries(
      Object.entries(parameters).map(([name, value]) => [name, value + random.between(1, 2)]),
    ),
  };
}

function textOf({ parameters, inputs, declarations, items, preamble }, output) {
  const list = Object.entries(parameters).map(([name, value]) => `parameter ${name} = ${value}`);
  const ports = [
    'input clk, rst, rst_n, en',
    'input [1:0] sel',
    ...inputs.map(({ name, type }) => `input ${type.text} ${name}`),
    output,
  ];
  const body = [declarations, ...items].flatMap((lines) => [...indented(lines), '']).slice(0, -1);
  const header = `module top ${list.length > 0 ? `#(${list.join(', ')}) ` : ''}(`;
  return [...preamble, header, indented(ports).join(',\n'), ');', ...body, 'endmodule', ''].join('\n');
}
