/** What we read of the JSON that Yosys and nextpnr write. A bit is a net's number, or a constant as text. */
export type Bit = number | string;

export interface Cell {
  type: string;
  parameters: Record<string, string>;
  attributes: { src?: string };
  connections: Record<string, Bit[] | undefined>;
}

export interface NetlistModule {
  ports: Record<string, { direction: 'input' | 'output' | 'inout'; bits: Bit[] }>;
  cells: Record<string, Cell | undefined>;
  netnames: Record<
    string,
    { hide_name: number; offset?: number; bits: Bit[]; attributes: { src?: string } } | undefined
  >;
}

export interface Netlist {
  modules: Record<string, NetlistModule>;
}

/** One cell on the path that a timing tool reports. */
export interface CellStep {
  cell: string;
  /** The net that it drives; for the last, what it stores. */
  bit?: Bit;
  /** For a RAM, which has no net to go by. */
  memory?: string;
  /** At its output; for the last, with its set-up time. */
  arrivalPs: number;
}

/** What a flow finds, in the netlist's terms. */
export interface Signoff {
  periodPs: number;
  wirePs: number;
  steps: CellStep[];
  netlist: NetlistModule;
}
