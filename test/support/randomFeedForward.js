const CONTROLS = [
  {},
  { enable: 'ce' },
  { reset: 'rst' },
  { reset: 'rst', enable: 'ce' },
  { reset: '!rst_n', async: true },
  { reset: '!rst_n', async: true, enable: 'ce' },
  { combinational: true },
];

function expressionOver(names, random, depth) {
  if (depth === 0) return random.chance(0.15) ? `${random.between(3, 8)}'d${random.below(8)}` : random.pick(names);
  const operand = () => expressionOver(names, random, random.below(depth));
  const forms = [
    () => `(${random.pick(names)} ${random.pick(['+', '+', '-', '*', '^', '&', '|'])} ${operand()})`,
    () => `(${operand()} ${random.pick(['+', '-', '^'])} ${random.pick(names)})`,
    () => `(${random.pick(names)} ${random.pick(['<', '>=', '=='])} ${operand()} ? ${operand()} : ${operand()})`,
    () => `(${random.pick(names)} ${random.pick(['<<', '>>', '>>>'])} ${random.between(1, 2)})`,
    () => `(~${random.pick(names)})`,
  ];
  return forms[random.pick([0, 0, 0, 1, 1, 2, 2, 3, 4])]();
}

/**
 * A module `top` with no feedback, in one of several styles of control. `enable` and `reset` are the conditions under
 * which it advances and resets, and `quiet` the flag that a reset clears.
 */
export function randomFeedForward(random) {
  const { enable, reset, async, combinational } = random.pick(CONTROLS);
  const type = () => `${random.chance(0.25) ? 'signed ' : ''}[${random.pick(['W-1', 'W', 'W+2', '5', '8'])}:0]`;
  const names = ['a', 'b', 'c'];
  const controls = combinational ? [] : ['clk', enable, reset?.replace('!', ''), 'in_valid'].filter(Boolean);
  const ports = [...controls.map((name) => `input ${name}`), ...names.map((name) => `input ${type()} ${name}`)];
  const [items, registers] = [[], []];
  const addRegister = (name, load) => {
    const start = reset && random.chance(0.6) ? random.pick(['0', '0', '1', '5']) : undefined;
    registers.push({ name, load, start });
  };
  for (let index = random.between(2, 6); index > 0; index--) {
    const [name, value] = [`n${index}`, expressionOver(names.slice(-4), random, 2)];
    const isRegister = !combinational && random.chance(0.35);
    items.push(isRegister ? `reg ${type()} ${name};` : `wire ${type()} ${name} = ${value};`);
    if (isRegister) addRegister(name, value);
    names.push(name);
  }
  for (const name of ['y', 'z'].slice(0, random.between(1, 2))) {
    const value = `${names.at(-1)} + ${expressionOver(names, random, 1)}`;
    const isRegister = !combinational && random.chance(0.6);
    ports.push(`output ${isRegister ? 'reg ' : ''}${type()} ${name}`);
    if (isRegister) addRegister(name, value);
    else items.push(`assign ${name} = ${value};`);
  }
  if (!combinational) {
    ports.push('output reg out_valid');
    registers.push({ name: 'out_valid', load: 'in_valid', start: reset && "1'b0" });
  }
  for (const isReset of [true, false]) {
    const own = registers.filter(({ start }) => (start !== undefined) === isReset);
    const body = (key) =>
      ['begin', ...own.map((each) => `        ${each.name} <= ${each[key]};`), '    end'].join('\n    ');
    const loads = `${enable ? `if (${enable}) ` : ''}${body('load')}`;
    const events = `posedge clk${async && isReset ? ' or negedge rst_n' : ''}`;
    if (own.length > 0)
      items.push(`always @(${events})\n        ${isReset ? `if (${reset}) ${body('start')} else ` : ''}${loads}`);
  }
  const header = `module top #(parameter W = ${random.between(5, 9)}) (\n    ${ports.join(',\n    ')}\n);`;
  return {
    text: `${header}\n    ${items.join('\n    ')}\nendmodule\n`,
    enable,
    reset,
    quiet: reset ? ['out_valid'] : [],
  };
}
