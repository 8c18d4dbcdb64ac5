import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { topOf } from './stages';

const CLOCK = /^(i_)?clk(_i)?$/;

/** One random value for each input but the clock. `odds` gives the chance that a named flag is high. */
export function randomFrames(text, random, count, odds = {}, options = {}) {
  const ports = topOf(text, options).circuit.inputs.filter(({ name }) => !CLOCK.test(name));
  const draw = ({ name, width }) => (name in odds ? BigInt(random.chance(odds[name])) : random.awkwardBits(width));
  return Array.from({ length: count }, () => Object.fromEntries(ports.map((port) => [port.name, draw(port)])));
}

function benchFor({ name, circuit }, inputs, count, parameters) {
  const width = inputs.reduce((sum, port) => sum + port.width, 0);
  const overrides = Object.entries(parameters).map(([parameter, value]) => `.${parameter}(${value})`);
  const connections = [...circuit.inputs, ...circuit.outputs].map(
    (port) => `.${port.name}(${CLOCK.test(port.name) ? 'bench_clock' : port.name})`,
  );
  return `module bench;
    reg bench_clock = 0;
    reg [${width - 1}:0] bench_frames [0:${count - 1}];
    integer bench_cycle;
    ${inputs.map((port) => `reg [${port.width - 1}:0] ${port.name};`).join(' ')}
    ${circuit.outputs.map((port) => `wire [${port.width - 1}:0] ${port.name};`).join(' ')}
    ${name} ${overrides.length > 0 ? `#(${overrides.join(', ')})` : ''} bench_unit (${connections.join(', ')});
    initial begin
      $readmemb("frames.txt", bench_frames);
      for (bench_cycle = 0; bench_cycle < ${count}; bench_cycle = bench_cycle + 1) begin
        #5 {${inputs.map((port) => port.name).join(', ')}} = bench_frames[bench_cycle];
        #5 $display("${circuit.outputs.map(() => '%b').join(' ')}", ${circuit.outputs.map((port) => port.name).join(', ')});
        bench_clock = 1;
        #5 bench_clock = 0;
      end
    end
  endmodule`;
}

/**
 * Runs a design in Icarus from power-up, once for each list of frames; all are equally long. Gives its outputs before
 * every clock edge, by name, as binary digits that may be `x`.
 */
export function runInIcarus(text, runs, options = {}) {
  const top = topOf(text, options);
  const inputs = top.circuit.inputs.filter(({ name }) => !CLOCK.test(name));
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'frames-'));
  try {
    fs.writeFileSync(path.join(cwd, 'design.sv'), text);
    fs.writeFileSync(path.join(cwd, 'bench.sv'), benchFor(top, inputs, runs[0].length, options.parameters ?? {}));
    for (const [name, data] of Object.entries(options.unlisted ?? {})) fs.writeFileSync(path.join(cwd, name), data);
    const defines = Object.entries(options.defines ?? {}).map(([name, value]) => `-D${name}=${value}`);
    execFileSync('iverilog', ['-g2012', ...defines, '-s', 'bench', '-o', 'bench.vvp', 'bench.sv', 'design.sv'], {
      cwd,
    });
    return runs.map((frames) => {
      const bitsOf = (frame) => inputs.map(({ name, width }) => frame[name].toString(2).padStart(width, '0')).join('');
      fs.writeFileSync(path.join(cwd, 'frames.txt'), frames.map(bitsOf).join('\n'));
      const lines = execFileSync('vvp', ['-n', 'bench.vvp'], { cwd, encoding: 'utf8' }).split('\n');
      return lines
        .filter((line) => /^[01xz ]+$/.test(line))
        .map((line) => Object.fromEntries(line.split(' ').map((bits, at) => [top.circuit.outputs[at].name, bits])));
    });
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}

/** Of pairs of expected and actual outputs: how many values were known in the first, and those that the second lacks. */
export function compared(pairs) {
  const known = pairs.flatMap(([expected, actual], step) =>
    Object.entries(expected)
      .filter(([, bits]) => !/[xz]/.test(bits))
      .map(([name, bits]) => ({ step, name, expected: bits, actual: actual[name] })),
  );
  return { known: known.length, wrong: known.filter(({ expected, actual }) => expected !== actual).slice(0, 3) };
}
