import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { clockOf, fullName, registersOf, throughWires, writePortsOf } from '../../server/src/circuit/circuit';
import { Simulation } from '../../server/src/circuit/simulate';
import { elaborated } from './designs';

const escaped = (name) => `\\${name} `;

/** The inputs that clocks come from, and those that look like resets, with the level at which they reset. */
function controlsOf(circuit) {
  const clockNodes = [
    ...registersOf(circuit).map(clockOf),
    ...circuit.nodes.flatMap(writePortsOf).map(({ clock }) => clock),
  ];
  const clocks = new Set(clockNodes.map(throughWires).filter(({ op }) => op === 'input'));
  for (const port of circuit.inputs)
    if (port.width === 1 && /(^|_)(clk|clock)(_i)?$/i.test(port.name)) clocks.add(port);
  const resets = circuit.inputs.filter(({ name, width }) => width === 1 && /rst|reset|^res$/i.test(name));
  return { clocks: [...clocks], resets };
}

/** The state that both simulators can name. Ours powers up as zero, so theirs is made to. */
function stateOf(circuit) {
  const nameable = (node) => !/genblk|\[\d+:\d+\]$/.test(fullName(node));
  const isGrid = ({ site: { span } }) => /^\s*\[[^\]]*\]\s*\[/.test(span.file.text.slice(span.end, span.end + 200));
  return {
    registers: registersOf(circuit).filter(nameable),
    memories: circuit.nodes.filter((node) => node.memory && nameable(node) && !isGrid(node)),
  };
}

function stimulusFor(circuit, random, cycles, idle) {
  const { clocks, resets } = controlsOf(circuit);
  const data = circuit.inputs.filter((port) => !clocks.includes(port));
  const rows = Array.from({ length: cycles }, (_, cycle) =>
    Object.fromEntries(
      data.map((port) => {
        const resting =
          idle[port.name] ?? (resets.includes(port) ? BigInt(/(n|_b|_ni|_l)$/i.test(port.name)) : undefined);
        if (resting === undefined) return [port.name, random.awkwardBits(port.width)];
        return [port.name, cycle < 2 || random.chance(0.01) ? resting ^ 1n : resting];
      }),
    ),
  );
  return { clocks, data, rows };
}

function benchFor(circuit, { clocks, data, rows }, watched, parameters, peeks) {
  const width = Math.max(
    1,
    data.reduce((sum, port) => sum + port.width, 0),
  );
  const { registers, memories } = peeks ? stateOf(circuit) : { registers: [], memories: [] };
  const inouts = new Set(circuit.inputs.map(({ name }) => name));
  const ports = [...circuit.inputs, ...circuit.outputs.filter(({ name }) => !inouts.has(name))];
  const overrides = Object.entries(parameters).map(([name, value]) => `.${name}(${value})`);
  const nameOf = (node) => (node.op === 'output' ? escaped(node.name) : `dut.${fullName(node)}`);
  const setClocks = (level) => clocks.map(({ name }) => `${escaped(name)} = ${level};`).join(' ');
  return `module bench;
  reg [${width - 1}:0] rows [0:${rows.length - 1}];
  reg [${width - 1}:0] row = ${width}'h${packed(data, rows[0])};
  integer cycle, word;
  ${ports.map((port) => (clocks.includes(port) ? `reg ${escaped(port.name)} = 0;` : `wire [${port.width - 1}:0] ${escaped(port.name)};`)).join('\n  ')}
  ${data.length > 0 ? `assign {${data.map(({ name }) => escaped(name)).join(', ')}} = row;` : ''}
  ${circuit.top.module} ${overrides.length > 0 ? `#(${overrides.join(', ')})` : ''} dut(${ports.map(({ name }) => `.${escaped(name)}(${escaped(name)})`).join(', ')});
  initial begin
    $readmemh("rows.hex", rows);
    #100;
    ${registers.map((node) => `if (^${nameOf(node)} === 1'bx) {${nameOf(node)}} = 0;`).join('\n    ')}
    ${memories.map((node) => `for (word = 0; word <= ${node.memory.words}; word = word + 1) if (^${nameOf(node)}[word] === 1'bx) ${nameOf(node)}[word] = 0;`).join('\n    ')}
    for (cycle = 0; cycle < ${rows.length}; cycle = cycle + 1) begin
      row = rows[cycle];
      #100 $display("=${watched.map(() => ' %b').join('')}", ${watched.map(nameOf).join(', ')});
      ${setClocks(1)}
      #100 ${setClocks(0)}
      #100;
    end
    $finish;
  end
endmodule\n`;
}

const packed = (ports, row) =>
  ports.reduce((high, { name, width }) => (high << BigInt(width)) | row[name], 0n).toString(16);

const SIMULATORS = {
  icarus(run, files, flags) {
    const options = '-gstrict-expr-width -s bench -o bench.vvp'.split(' ');
    const compile = (generation) => run('iverilog', [generation, ...options, ...flags, ...files, 'bench.v']);
    try {
      compile(files.some((file) => file.endsWith('.sv')) ? '-g2012' : '-g2005');
    } catch {
      // Many .v files hold a little SystemVerilog.
      compile('-g2012');
    }
    return run('vvp', ['-n', 'bench.vvp']);
  },
  verilator(run, files, flags) {
    const options =
      '--binary --timing -j 2 -Wno-fatal -Wno-lint -Wno-style --x-assign 0 --x-initial 0 --top-module bench'.split(' ');
    run('verilator', [
      ...options,
      '--timescale',
      '1ns/1ns',
      '-MAKEFLAGS',
      'OPT_FAST=-O0 OPT_GLOBAL=-O0',
      ...flags,
      ...files,
      'bench.v',
    ]);
    return run('obj_dir/Vbench', []);
  },
};

/**
 * Runs a circuit here and its source in an outside simulator, on the same random inputs, and compares the outputs
 * before every clock edge; under Icarus, the registers too. Bits that the simulator gives as x or z are not compared.
 * `idle` gives inputs that leave one level only now and then.
 */
export function cosimulate(
  circuit,
  { files, includeDirs = [], defines = {}, parameters = {}, idle = {}, cycles, random, simulator = 'icarus' },
) {
  const stimulus = stimulusFor(circuit, random, cycles, idle);
  const peeks = simulator === 'icarus';
  const inouts = new Set(circuit.inputs.map(({ name }) => name));
  const watched = [
    ...circuit.outputs.filter(({ name }) => !inouts.has(name)),
    ...(peeks ? stateOf(circuit).registers : []),
  ];
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'cosimulate-'));
  let printed;
  try {
    fs.writeFileSync(
      path.join(folder, 'bench.v'),
      `\`resetall\n\`timescale 1ns/1ps\n${benchFor(circuit, stimulus, watched, parameters, peeks)}`,
    );
    fs.writeFileSync(
      path.join(folder, 'rows.hex'),
      stimulus.rows.map((row) => `${packed(stimulus.data, row)}\n`).join(''),
    );
    // A design that finds itself in Icarus may switch its simulation code on.
    fs.writeFileSync(path.join(folder, 'prelude.v'), '`timescale 1ns/1ps\n`undef __ICARUS__\n');
    const flags = [
      ...includeDirs.map((dir) => `-I${dir}`),
      ...Object.entries({ SYNTHESIS: 1, ...defines }).map(([name, value]) => `-D${name}=${value}`),
    ];
    const run = (tool, args) =>
      execFileSync(tool, args, {
        cwd: folder,
        encoding: 'utf8',
        maxBuffer: 1 << 30,
        stdio: ['ignore', 'pipe', 'pipe'],
      });
    printed = SIMULATORS[simulator](run, ['prelude.v', ...files], flags)
      .split('\n')
      .filter((line) => line.startsWith('= '));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
  if (printed.length !== cycles) throw new Error(`${simulator} ran ${printed.length} of ${cycles} cycles`);

  const simulation = new Simulation(circuit, stimulus.rows[0]);
  const clocksAt = (level) => Object.fromEntries(stimulus.clocks.map(({ name }) => [name, level]));
  const result = { comparedBits: 0, unknownBits: 0, unknownBitsOf: {}, differences: [] };
  printed.forEach((line, cycle) => {
    simulation.set(stimulus.rows[cycle]);
    line
      .slice(2)
      .split(' ')
      .forEach((theirs, index) => {
        const node = watched[index];
        const ours = simulation.valueOf(node).toString(2).padStart(node.width, '0');
        const unknown = theirs.replace(/[01]/g, '').length;
        result.unknownBits += unknown;
        result.unknownBitsOf[fullName(node)] = (result.unknownBitsOf[fullName(node)] ?? 0) + unknown;
        result.comparedBits += theirs.length - unknown;
        if (theirs.length !== ours.length || [...theirs].some((bit, at) => '01'.includes(bit) && bit !== ours[at]))
          result.differences.push({ cycle, name: fullName(node), ours, theirs });
      });
    simulation.set(clocksAt(1n));
    simulation.set(clocksAt(0n));
  });
  return result;
}

/** The same for the last module of `texts`, which are by file name. Only the simulator is given the `libraries`. */
export function cosimulateText(texts, { libraries = [], ...options }) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'design-'));
  try {
    const files = Object.keys(texts).map((name) => path.join(folder, name));
    Object.values(texts).forEach((text, index) => fs.writeFileSync(files[index], text));
    const { circuit, diagnostics } = elaborated(texts);
    return { diagnostics, ...cosimulate(circuit, { ...options, files: [...files, ...libraries] }) };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
