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
  /** Read in this order. Other files are read when the index has them for a name that these lack. */
  files: string[];
  /** The files that the top is guessed from; by default, all of `files`. */
  topFiles?: string[];
  includeDirs: string[];
  defines: Record<string, string>;
  top?: string;
  /** The top of the whole project, also where `top` is a module below it. Constraints start there. */
  projectTop?: string;
  /** Of the top module, as Verilog text. */
  parameters: Record<string, string>;
  target: string;
  periods: Periods;
  /** By default, the target's. */
  boundary?: Boundary;
  /** SDC, XDC, PCF and LPF files. When absent, those in the index that fit the top module are taken. */
  constraintFiles?: string[];
  /** For a second proof: an expression at an input port is worked out at its own width, as Yosys does. */
  sizesInputsAlone?: boolean;
}

/** What flags, the editor's settings or a project file say. All that is absent is left to the next of these. */
export interface Settings extends Partial<Omit<DesignOptions, 'topFiles' | 'projectTop' | 'sizesInputsAlone'>> {
  /** `.f` lists. */
  fileLists?: string[];
  /** Read only for the modules that `files` lack. */
  libraryFiles?: string[];
  libraryDirs?: string[];
  libraryExtensions?: string[];
}

export const DEFAULT_OPTIONS: DesignOptions = {
  files: [],
  includeDirs: [],
  defines: {},
  parameters: {},
  target: 'ice40',
  periods: { byClock: {} },
};
