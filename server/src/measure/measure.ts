import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { Flow } from '../timing/flow';
import { DesignCopy, type Design } from './design';
import { DUT, harnessFor } from './harness';
import type { Netlist } from './netlist';
import { placeAndRoute } from './nextpnr';
import { mapAndTime } from './openSta';
import { sourcePathOf, type PathStep } from './sourcePath';
import { Bench, MeasureError, type Supervision } from './tools';

export interface MeasureRequest extends Design, Supervision {
  target: { name: string; flow?: Flow };
  /** How many placements to take the median of. */
  seeds?: number;
}

export interface Measurement {
  /** The tools that gave it, for a person to read. */
  tools: string;
  periodPs: number;
  /** The critical path's delay between cells. */
  wirePs: number;
  /** From the register that launches it to the one that captures it. */
  criticalPath: PathStep[];
}

/** A design's period by the real tools, with a register at every port and all clocks as one. */
export async function measure(request: MeasureRequest): Promise<Measurement> {
  const { name, flow } = request.target;
  if (!flow)
    throw new MeasureError(
      `The target ${name} has no tools to measure with. Choose ice40, osu018, or a model that names a flow.`,
    );
  const copy = new DesignCopy(request);
  const bench = new Bench(await fs.mkdtemp(path.join(os.tmpdir(), 'hdl-retime-')), request);
  try {
    bench.announce('Reading with Yosys', 0);
    await bench.yosys([
      ...(await copy.layOut(bench)),
      'proc; setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy; flatten; hierarchy -auto-top',
      `memory_collect; opt_clean; rename -top ${DUT}`,
      `write_rtlil ${DUT}.il; write_json ${DUT}.json`,
    ]);
    const written = (await bench.readJson<Netlist>(`${DUT}.json`)).modules[DUT];
    const harness = harnessFor(written);
    await bench.write('harness.v', harness.text);
    const signoff = await (flow.tool === 'opensta'
      ? mapAndTime(bench, flow)
      : placeAndRoute(bench, flow, request.seeds ?? 1));
    return {
      tools: flow.tool === 'opensta' ? 'Yosys and OpenSTA' : 'Yosys and nextpnr',
      periodPs: signoff.periodPs,
      wirePs: signoff.wirePs,
      criticalPath: sourcePathOf(signoff, written, harness, copy),
    };
  } catch (error) {
    if (error instanceof MeasureError) error.message = copy.reworded(error.message);
    throw error;
  } finally {
    await fs.rm(bench.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
