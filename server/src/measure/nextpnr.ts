import { sumOf } from '../support/collections';
import type { NextpnrFlow } from '../timing/flow';
import { PS_PER_NS } from '../timing/target';
import { DUT } from './harness';
import type { Bit, CellStep, Netlist, NetlistModule, Signoff } from './netlist';
import { MeasureError, type Bench } from './tools';

interface Segment {
  type: string;
  delay: number;
  to: { cell: string; port: string };
  net?: string;
}

interface Report {
  fmax: Record<string, { achieved: number }>;
  critical_paths: { from: string; to: string; path: Segment[] }[];
}

const PS_PER_MICROSECOND = 1e6;

/** The median of `seeds` placements. */
export async function placeAndRoute(bench: Bench, flow: NextpnrFlow, seeds: number): Promise<Signoff> {
  bench.announce('Synthesising with Yosys', 0.1);
  await bench.yosys([
    `read_rtlil ${DUT}.il`,
    `synth_ice40 -top ${DUT}`,
    'read_verilog harness.v',
    'synth_ice40 -top harness -noflatten',
    'flatten',
    'write_json mapped.json',
  ]);
  const netlist = (await bench.readJson<Netlist>('mapped.json')).modules.harness;
  const placements: Signoff[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const which = seeds > 1 ? ` (${seed} of ${seeds})` : '';
    bench.announce(`Placing and routing with nextpnr${which}`, 0.4 + (0.6 * (seed - 1)) / seeds);
    placements.push(await placeOnce(bench, flow, seed, netlist));
  }
  return placements.sort((a, b) => a.periodPs - b.periodPs)[seeds >> 1];
}

async function placeOnce(bench: Bench, flow: NextpnrFlow, seed: number, netlist: NetlistModule): Promise<Signoff> {
  const chip = [`--${flow.device}`, '--package', flow.package];
  const files = ['--json', 'mapped.json', '--report', 'report.json', '--write', 'routed.json'];
  await bench
    .run('nextpnr-ice40', [...chip, ...files, '--seed', String(seed), '--timing-allow-fail', '-q'])
    .catch((error: unknown) => {
      const isFull = error instanceof MeasureError && /Unable to (place|find)|Failed to expand/.test(error.message);
      throw isFull ? new MeasureError(`The design does not fit an iCE40 ${flow.device}. ${error.message}`) : error;
    });
  const report = await bench.readJson<Report>('report.json');
  const [routed] = Object.values((await bench.readJson<Netlist>('routed.json')).modules);
  const delayPs = (segments: Segment[]): number => Math.round(PS_PER_NS * sumOf(segments, ({ delay }) => delay));
  // A path's ends read "posedge NET" or "<async>". Between the two edges of a clock it has half a period.
  const [worst] = report.critical_paths
    .filter(({ from, to }) => from.includes(' ') && from.split(' ')[1] === to.split(' ')[1])
    .map(({ from, to, path }) => ({ path, periodPs: delayPs(path) * (from === to ? 1 : 2) }))
    .sort((a, b) => b.periodPs - a.periodPs);
  const megahertz = Object.values(report.fmax).map(({ achieved }) => achieved);
  if (!worst || megahertz.length === 0) throw new MeasureError('nextpnr found no path between registers.');
  return {
    periodPs: Math.round(PS_PER_MICROSECOND / Math.min(...megahertz)),
    wirePs: delayPs(worst.path.filter(({ type }) => type === 'routing')),
    steps: stepsOf(worst.path, routed, netlist),
    netlist,
  };
}

function stepsOf(path: Segment[], routed: NetlistModule, netlist: NetlistModule): CellStep[] {
  const routedNames = new Map(Object.entries(routed.netnames).map(([name, net]) => [net?.bits[0], name]));
  const steps: CellStep[] = [];
  let arrivalNs = 0;
  for (const [index, { type, delay, to }] of path.entries()) {
    arrivalNs += delay;
    if (type === 'routing') continue;
    const cell = routed.cells[to.cell];
    const output = cell?.connections.O?.[0];
    const net = path[index + 1]?.net ?? (output === undefined ? undefined : routedNames.get(output));
    const isRam = cell?.type === 'ICESTORM_RAM';
    steps.push({
      cell: isRam ? 'RAM' : type === 'logic' ? (to.port === 'COUT' ? 'carry' : 'LUT') : 'flip-flop',
      bit: net === undefined ? undefined : bitNamed(net, netlist),
      memory: isRam ? to.cell.replace(/(\.\d+)*_RAM$/, '') : undefined,
      arrivalPs: Math.round(arrivalNs * PS_PER_NS),
    });
  }
  return steps;
}

/** nextpnr calls a vector's bit `name[index]`, and adds a suffix where it promotes a net to a global one. */
function bitNamed(net: string, { netnames }: NetlistModule): Bit | undefined {
  const name = net.replace(/_\$glb_\w+$/, '');
  const [, vector = '', index = '0'] = /^(.*)\[(\d+)\]$/.exec(name) ?? [];
  const whole = netnames[vector];
  return netnames[name]?.bits[0] ?? whole?.bits[Number(index) - (whole.offset ?? 0)];
}
