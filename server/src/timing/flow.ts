/** The real tools that a target stands for. */
export type Flow = NextpnrFlow | OpenStaFlow;

export interface NextpnrFlow {
  tool: 'nextpnr-ice40';
  device: string;
  package: string;
}

export interface OpenStaFlow {
  tool: 'opensta';
  /** The path of the cell library. */
  liberty: string;
  /** What synthesis takes to drive each input of the logic, and to load each output. */
  drivingCell: string;
  load: number;
}
