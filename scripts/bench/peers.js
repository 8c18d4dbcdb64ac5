// The tools that people use now. A design is `{ files, top, includes, defines, parameters }`.
import { median, timed } from './running.js';

function yosysReading({ files, top, includes, defines, parameters }) {
  const flags = [...includes.map((folder) => `-I${folder}`), ...defines.map((define) => `-D${define}`)].join(' ');
  const overrides = parameters.map((parameter) => `-chparam ${parameter.replace('=', ' ')}`).join(' ');
  const reads = files.map((file) => `read_verilog -defer ${file.endsWith('.sv') ? '-sv' : ''} ${flags} "${file}"`);
  return `${reads.join('; ')}; hierarchy -top ${top} ${overrides}`;
}

export const synthesise = (design, options) =>
  timed('yosys', ['-q', '-p', `${yosysReading(design)}; synth_ice40 -top ${design.top}`], options);

export function lint({ files, top, includes, defines, parameters }, options) {
  const flags = [
    ...includes.map((folder) => `-I${folder}`),
    ...defines.map((define) => `-D${define}`),
    ...parameters.map((each) => `-G${each}`),
  ];
  // `verilator` itself is a Perl script, whose start would count against it.
  return timed(
    'verilator_bin',
    ['--lint-only', '--no-timing', '-Wno-fatal', '--top-module', top, ...flags, ...files],
    options,
  );
}

/** The retiming alone, by ABC's own clock. Without a netlist that ABC reads, Yosys makes one of the design's gates. */
export async function retimeInAbc(design, netlist, options) {
  if (!netlist)
    await timed(
      'yosys',
      ['-q', '-p', `${yosysReading(design)}; proc; flatten; techmap; opt_clean; write_blif gates.blif`],
      { ...options, runs: 1 },
    );
  const run = await timed('yosys-abc', ['-c', `read ${netlist ?? 'gates.blif'}; time -c; retime -M 4; time`], options);
  return { ...run, ms: median(run.outputs.map((output) => 1000 * Number(/elapse: ([\d.]+)/.exec(output)?.[1]))) };
}
