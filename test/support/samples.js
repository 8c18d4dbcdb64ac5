import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { clockPortOf } from '../../server/src/transform/unfold/sharedPorts';

const escaped = (name) => `\\${name} `;
const packed = (values) => values.reduce((high, [value, width]) => (high << BigInt(width)) | value, 0n);

function benchFor({ name, inputs, outputs, clock, parameters }, rows) {
  const rowOf = (row) => packed(inputs.map((port) => [row[port.name], port.width])).toString(16);
  const width = inputs.reduce((sum, port) => sum + port.width, 1);
  const names = (ports) => ports.map((port) => escaped(port.name));
  const connections = names([...inputs, ...outputs]).map((port) => `.${port}(${port})`);
  const overrides = Object.entries(parameters).map(([parameter, value]) => `.${parameter}(${value})`);
  if (clock) connections.push(`.${escaped(clock.port.name)}(bench_clock)`);
  return `module bench;
  reg bench_clock = ${clock?.risingEdge === false ? 1 : 0}, bench_spare;
  ${inputs.map((port) => `reg [${port.width - 1}:0] ${escaped(port.name)};`).join('\n  ')}
  ${outputs.map((port) => `wire [${port.width - 1}:0] ${escaped(port.name)};`).join('\n  ')}
  ${name} ${overrides.length > 0 ? `#(${overrides.join(', ')})` : ''} bench_dut(${connections.join(', ')});
  task bench_cycle(input [${width - 1}:0] bench_row);
    begin
      #100 {${['bench_spare', ...names(inputs)].join(', ')}} = bench_row;
      #100 $display("=${outputs.map(() => ' %b').join('')}", ${names(outputs).join(', ')});
      bench_clock = !bench_clock;
      #100 bench_clock = !bench_clock;
    end
  endtask
  initial begin
    ${rows.map((row) => `bench_cycle(${width}'h${rowOf(row)});`).join('\n    ')}
    $finish;
  end
endmodule\n`;
}

/** Runs a module in Icarus, a row of inputs a cycle. Gives each output's bits as they are before each clock edge. */
export function runInIcarus(text, module, rows, flags = []) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'samples-'));
  const run = (tool, args) =>
    execFileSync(tool, args, { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 28, stdio: 'pipe', timeout: 60_000 });
  try {
    fs.writeFileSync(path.join(folder, 'design.v'), `\`timescale 1ns/1ps\n${text}`, 'latin1');
    fs.writeFileSync(path.join(folder, 'bench.v'), `\`timescale 1ns/1ps\n${benchFor(module, rows)}`);
    run('iverilog', [
      '-gstrict-expr-width',
      '-DSYNTHESIS',
      '-s',
      'bench',
      '-o',
      'run',
      ...flags,
      'design.v',
      'bench.v',
    ]);
    return run('vvp', ['-n', 'run'])
      .split('\n')
      .filter((line) => line.startsWith('= '))
      .map((line) => Object.fromEntries(module.outputs.map(({ name }, at) => [name, line.split(' ')[at + 1]])));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** What `runInIcarus` has to know of a module; with a factor, of the module that unfolding makes of it. */
export function portsOf({ name, circuit }, { factor = 1, shared = [], parameters = {} } = {}) {
  const clock = clockPortOf(circuit);
  const widened = (ports) =>
    ports.map((port) => ({ name: port.name, width: port.width * (shared.includes(port.name) ? 1 : factor) }));
  return {
    name: factor > 1 ? `${name}_x${factor}` : name,
    inputs: widened(circuit.inputs.filter((port) => port !== clock?.port)),
    outputs: widened(circuit.outputs),
    clock,
    parameters,
  };
}

/** Inputs that are named as resets are active at first, and now and then later. Shared ones last `factor` cycles. */
function randomRows({ inputs }, random, { cycles, factor, shared }) {
  const rows = [];
  for (let cycle = 0; cycle < cycles * factor; cycle++) {
    const valueOf = ({ name, width }) => {
      if (shared.includes(name) && cycle % factor > 0) return rows[cycle - 1][name];
      if (width > 1 || !/rst|reset/i.test(name)) return random.awkwardBits(width);
      return BigInt(/(n|_ni|_b)$/i.test(name) !== (cycle < 2 * factor || random.chance(0.02)));
    };
    rows.push(Object.fromEntries(inputs.map((port) => [port.name, valueOf(port)])));
  }
  return rows;
}

/**
 * Runs `top` and its edited text in Icarus, on the same random samples. Every bit that the original knows has to be the
 * same in the other: `factor` to a cycle, or `latency` cycles later. Gives the bits compared, and the first difference.
 */
export function compareInIcarus(top, newText, random, options = {}) {
  const { cycles = 60, factor = 1, shared = [], latency = 0, parameters, flags, skips = () => false } = options;
  const [old, current] = [portsOf(top, { parameters }), portsOf(top, { factor, shared, parameters })];
  const samples = randomRows(old, random, { cycles, factor, shared });
  const rows = Array.from({ length: cycles }, (_, cycle) => {
    const own = samples.slice(cycle * factor, (cycle + 1) * factor).reverse();
    const valueOf = ({ name, width }) =>
      shared.includes(name) ? own[0][name] : packed(own.map((sample) => [sample[name], width]));
    return Object.fromEntries(old.inputs.map((port) => [port.name, valueOf(port)]));
  });
  const expected = runInIcarus(top.unit.span.file.text, old, samples, flags);
  const actual = runInIcarus(newText, current, rows, flags);
  let comparedBits = 0;
  for (let sample = 0; sample < (cycles - latency) * factor; sample++)
    for (const { name, width } of skips(samples, sample) ? [] : old.outputs) {
      const wide = actual[Math.floor(sample / factor) + latency][name];
      const end = wide.length - (sample % factor) * width;
      const [wanted, got] = [expected[sample][name], wide.slice(end - width, end)];
      comparedBits += wanted.replace(/[xz]/g, '').length;
      if ([...wanted].some((bit, at) => '01'.includes(bit) && bit !== got[at]))
        return { comparedBits, difference: `${name} of sample ${sample} is ${got}, not ${wanted}` };
    }
  return { comparedBits };
}
