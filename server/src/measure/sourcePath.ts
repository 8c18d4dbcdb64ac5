import { append } from '../support/collections';
import type { DesignCopy } from './design';
import { DUT, INPUT_REGISTER, OUTPUT_REGISTER, type Harness } from './harness';
import type { Bit, NetlistModule, Signoff } from './netlist';

/** A signal of the source. */
export interface Place {
  /** With its instances before it. */
  name: string;
  /** Where it is declared. The line is one-based. */
  file?: string;
  line?: number;
}

export interface PathStep {
  /** The kind of cell. */
  cell: string;
  /** The signals that the cell's output stands for, outermost first. None for a net that synthesis made up. */
  signals: Place[];
  arrivalPs: number;
}

const PREFIX = `${DUT}.`;

/** Names the cells of a real path in the source's terms. `written` is the design before synthesis. */
export function sourcePathOf(
  { steps, netlist }: Signoff,
  written: NetlistModule,
  { ports }: Harness,
  copy: DesignCopy,
): PathStep[] {
  const placeOf = (name: string): Place[] => {
    const net = written.netnames[name];
    const source = net?.hide_name ? undefined : (net ?? written.cells[name])?.attributes.src;
    if (source === undefined) return [];
    // Flattening adds the places of the instances on the way, in no fixed order. A name's own is as long as the name.
    const places = source.split('|').flatMap((each) => {
      const [, file = '', line, from, to] = /^(.*):(\d+)\.(\d+)-\d+\.(\d+)$/.exec(each) ?? [];
      const original = copy.originalOf(file);
      return original && +line > 0 ? [{ file: original, line: +line, length: +to - +from }] : [];
    });
    const own = places.findLast(({ length }) => length === name.length - name.lastIndexOf('.') - 1) ?? places.at(-1);
    return [{ name, file: own?.file, line: own?.line }];
  };

  const names = new Map<Bit | undefined, string[]>();
  for (const [name, net] of Object.entries(netlist.netnames))
    net?.bits.forEach((bit, index) => {
      const port = name === INPUT_REGISTER || name === OUTPUT_REGISTER ? ports[name].at(index) : undefined;
      const own = name.startsWith(PREFIX) ? name.slice(PREFIX.length) : port;
      if (own !== undefined) append(names, bit, own);
    });
  const depthOf = (name: string): number => name.split('.').length;
  return steps.map(({ cell, bit, memory, arrivalPs }) => {
    const found = new Set([...(memory ? [memory.slice(PREFIX.length)] : []), ...(names.get(bit) ?? [])]);
    return { cell, signals: [...found].sort((a, b) => depthOf(a) - depthOf(b)).flatMap(placeOf), arrivalPs };
  });
}
