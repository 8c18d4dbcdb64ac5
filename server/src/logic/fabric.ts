/** What a synthesiser has to build with. */
export interface Fabric {
  /** The inputs of a LUT; 2 for a library of gates. */
  cellInputs: number;
  /** Adders and comparators run on dedicated chains, and registers have pins for enable and reset. */
  fpga: boolean;
  /** A memory with a register at its read port becomes a block RAM from this size up. */
  blockRam?: {
    minBits: number;
    minRomBits: number;
    /** Of one block at its deepest; a deeper memory has a multiplexer behind its blocks. */
    words: number;
    /** Logic behind the RAM forwards a word that is written while it is read. */
    bypass: boolean;
  };
  /** How many words a LUT holds when it serves as a RAM. */
  lutRamWords?: number;
  /** The operand widths of one multiplier block, and the narrowest product that gets one. */
  dsp?: { wideBits: number; narrowBits: number; minProductBits: number };
}
