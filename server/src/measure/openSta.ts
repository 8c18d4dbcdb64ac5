import fs from 'node:fs/promises';
import path from 'node:path';
import type { OpenStaFlow } from '../timing/flow';
import { PS_PER_NS } from '../timing/target';
import { DUT } from './harness';
import type { CellStep, Netlist, NetlistModule, Signoff } from './netlist';
import { complaintIn, MeasureError, MissingToolError, type Bench } from './tools';

/** So long that every path meets it, and that a path between its two edges is told by its slack. */
const CLOCK_NS = 1000;

/** ABC's usual script for cells, with `buffer -p` so that a register's fan-out is buffered too. */
const ABC_SCRIPT = 'strash; dc2; &get -n; &dch; &nf; &put; buffer -p; upsize; dnsize\n';

const EDGE_PAIRS = ['rise', 'fall'].flatMap((from) => ['rise', 'fall'].map((to) => ({ from, to })));

/** Maps to a cell library and times the result, without wires. */
export async function mapAndTime(bench: Bench, flow: OpenStaFlow): Promise<Signoff> {
  await fs.copyFile(flow.liberty, path.join(bench.folder, 'cells.lib')).catch(() => {
    const hint = flow.liberty.includes('osu018') ? " Install it with 'apt install qflow-tech-osu018'." : '';
    throw new MissingToolError(`Cannot read the cell library ${flow.liberty}.${hint}`);
  });
  await bench.write('abc.constr', `set_driving_cell ${flow.drivingCell}\nset_load ${flow.load}\n`);
  await bench.write('map.abc', ABC_SCRIPT);
  const mapping = [
    'dfflibmap -liberty cells.lib',
    'abc -liberty cells.lib -constr abc.constr -script map.abc',
    'opt_clean',
  ];
  bench.announce('Synthesising with Yosys', 0.1);
  await bench.yosys([
    `read_rtlil ${DUT}.il`,
    `synth -top ${DUT}`,
    'setattr -unset init',
    ...mapping,
    'read_liberty -lib cells.lib',
    'read_verilog harness.v',
    `setattr -mod -set blackbox 1 ${DUT}`,
    'proc; techmap; opt',
    ...mapping,
    `setattr -mod -unset blackbox =${DUT}`,
    'hierarchy -top harness; flatten; setundef -zero; rename -enumerate',
    'write_json mapped.json',
    'splitnets; opt_clean -purge',
    'write_verilog -noattr -noexpr mapped.v',
  ]);

  bench.announce('Timing with OpenSTA', 0.9);
  const script = [
    'read_liberty cells.lib',
    'read_verilog mapped.v',
    'link_design harness',
    'set_cmd_units -time ns',
    `create_clock -period ${CLOCK_NS} clk`,
    ...EDGE_PAIRS.map(
      ({ from, to }) => `report_checks -${from}_from [get_clocks clk] -${to}_to [get_clocks clk] -digits 3`,
    ),
    'exit',
  ];
  await bench.write('time.tcl', `${script.join('\n')}\n`);
  const output = await bench.run('sta', ['-no_splash', '-no_init', 'time.tcl']);
  const netlist = (await bench.readJson<Netlist>('mapped.json')).modules.harness;
  const [worst] = output
    .split('Startpoint:')
    .flatMap((report) => pathIn(report, netlist) ?? [])
    .sort((a, b) => b.periodPs - a.periodPs);
  if (!worst) throw new MeasureError(`OpenSTA found no path between registers: ${complaintIn(output)}`);
  return worst;
}

function pathIn(report: string, netlist: NetlistModule): Signoff | undefined {
  const slack = /(-?[\d.]+)\s+slack/.exec(report);
  const [launch, capture] = [...report.matchAll(/([\d.]+)\s+clock clk \((?:rise|fall) edge\)/g)].map(([, at]) => +at);
  if (!slack || capture === undefined) return undefined;
  const delayPs = Math.round((capture - launch - Number(slack[1])) * PS_PER_NS);
  const [data] = report.split('data arrival time');
  // The first pin is the launching register's clock, and the last is the capturing register's input.
  const pins = [...data.matchAll(/([\d.]+) [v^] (\S+)\/(\S+) \((\S+)\)/g)].slice(1);
  const steps = pins.map(([, at, instance, pin, cell], index): CellStep => {
    const connections = netlist.cells[instance]?.connections ?? {};
    return index < pins.length - 1
      ? { cell, bit: connections[pin]?.[0], arrivalPs: Math.round((Number(at) - launch) * PS_PER_NS) }
      : { cell, bit: (connections.Q ?? connections.QN)?.[0], arrivalPs: delayPs };
  });
  return { periodPs: (delayPs * CLOCK_NS) / (capture - launch), wirePs: 0, steps, netlist };
}
