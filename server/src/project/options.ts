/** Which registers at a module's ports stay there. */
export type Boundary = 'outputs' | 'both' | 'free';
export const BOUNDARIES: readonly Boundary[] = ['outputs', 'both', 'free'];

/** Clock periods in ns: by clock name, and one for any clock that is not named. */
export interface Periods {
  any?: number;
  byClock: Record<string, number>;
}

/** What a design is, and what it is held to. Paths are absolute. */
export interface DesignOptions {
  files: string[];
  includeDirs: string[];
  defines: Record<string, string>;
  top?: string;
  /** Of the top module, as Verilog text. */
  parameters: Record<string, string>;
  target: string;
  periods: Periods;
  /** By default, the target's. */
  boundary?: Boundary;
}

export const DEFAULT_OPTIONS: DesignOptions = {
  files: [],
  includeDirs: [],
  defines: {},
  parameters: {},
  target: 'ice40',
  periods: { byClock: {} },
};

export function periodFor({ any, byClock }: Periods, clock: string): number | undefined {
  return Object.hasOwn(byClock, clock) ? byClock[clock] : any;
}
