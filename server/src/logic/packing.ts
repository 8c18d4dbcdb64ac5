import type { Fabric } from './fabric';
import { Gate, gateOf, INPUTS_PER_GATE, TRUE, type Network } from './network';

/**
 * Packs gates into cells of a few inputs each, and gives every gate the depth of its cell. A gate is in the same
 * cell as an input of the same depth. No step breaks a tie, so the order of the gates has no say in the result.
 */
export class Packing {
  readonly depths: Int32Array;
  /** The inputs of each gate's cell. Negative ones are cells of a balanced tree, which have no gate of their own. */
  private readonly cellInputs: Int32Array;
  private readonly inputCounts: Uint8Array;
  /** How many inputs the cell would need if its AND or XOR were a balanced tree; fractions are inputs part used. */
  private readonly fills: Float64Array;
  private readonly width: number;

  constructor(
    private readonly network: Network,
    private readonly readers: Int32Array,
    fabric: Fabric,
  ) {
    const { size, kinds } = network;
    this.width = fabric.cellInputs;
    this.depths = new Int32Array(size);
    this.cellInputs = new Int32Array(size * (this.width + INPUTS_PER_GATE));
    this.inputCounts = new Uint8Array(size);
    this.fills = new Float64Array(size);
    for (let gate = 1; gate < size; gate++) {
      if (readers[gate] === 0) continue;
      const kind: Gate = kinds[gate];
      if (kind === Gate.And || kind === Gate.Xor || kind === Gate.Mux) this.pack(gate, kind);
      else if (kind === Gate.Tap) this.copy(gate);
      // On an FPGA the mapper sees neither chains nor blocks: to it, their outputs are as early as a register's.
      else if (!fabric.fpga && kind !== Gate.Source) this.startCell(gate, this.deepestInput(gate) + 1);
      else if (kind === Gate.Sum && readers[gate] === 1) this.startCell(gate, 1);
    }
  }

  private slotOf(gate: number): number {
    return gate * (this.width + INPUTS_PER_GATE);
  }

  private deepestInput(gate: number): number {
    const { depths, network } = this;
    const at = gate * INPUTS_PER_GATE;
    return Math.max(
      depths[network.inputs[at] >> 1],
      depths[network.inputs[at + 1] >> 1],
      depths[network.inputs[at + 2] >> 1],
    );
  }

  private copy(tap: number): void {
    const original = gateOf(this.network.inputs[tap * INPUTS_PER_GATE]);
    this.depths[tap] = this.depths[original];
    this.inputCounts[tap] = this.inputCounts[original];
    this.cellInputs.copyWithin(this.slotOf(tap), this.slotOf(original), this.slotOf(original + 1));
  }

  /** Gives a gate a cell of its own. */
  private startCell(gate: number, depth: number): void {
    const { inputs } = this.network;
    this.depths[gate] = depth;
    this.inputCounts[gate] = 0;
    for (let at = gate * INPUTS_PER_GATE; at < (gate + 1) * INPUTS_PER_GATE; at++)
      if (inputs[at] > TRUE) this.cellInputs[this.slotOf(gate) + this.inputCounts[gate]++] = gateOf(inputs[at]);
  }

  private pack(gate: number, kind: Gate): void {
    const deepest = this.deepestInput(gate);
    const fitsDeepest = deepest > 0 && this.joinCells(gate, deepest);
    if (!fitsDeepest) this.startCell(gate, deepest + 1);
    this.fills[gate] = this.inputCounts[gate];
    if (kind === Gate.Mux || deepest === 0) return;

    const first = gate * INPUTS_PER_GATE;
    const fill = this.fillBy(first, kind, deepest) + this.fillBy(first + 1, kind, deepest);
    if (fill > this.width) {
      if (!fitsDeepest) this.fills[gate] = Math.min(this.fills[gate], fill / this.width);
    } else if (fitsDeepest) this.fills[gate] = Math.min(this.fills[gate], fill);
    else {
      this.depths[gate] = deepest;
      this.fills[gate] = fill;
      this.inputCounts[gate] = Math.ceil(fill);
      for (let input = 0; input < fill; input++)
        this.cellInputs[this.slotOf(gate) + input] = -this.slotOf(gate) - input;
    }
  }

  /** Puts a gate in one cell with its deepest inputs, if that has inputs enough. */
  private joinCells(gate: number, depth: number): boolean {
    const { depths, cellInputs, inputCounts } = this;
    const { inputs } = this.network;
    const slot = this.slotOf(gate);
    let count = 0;
    for (let at = gate * INPUTS_PER_GATE; at < (gate + 1) * INPUTS_PER_GATE && inputs[at] > TRUE; at++) {
      const input = gateOf(inputs[at]);
      const isInside = depths[input] === depth;
      const from = this.slotOf(input);
      for (let index = 0; index < (isInside ? inputCounts[input] : 1); index++) {
        const needed = isInside ? cellInputs[from + index] : input;
        let place = 0;
        while (place < count && cellInputs[slot + place] !== needed) place++;
        if (place === this.width) return false;
        if (place === count) cellInputs[slot + count++] = needed;
      }
    }
    depths[gate] = depth;
    inputCounts[gate] = count;
    return true;
  }

  /** How many inputs of a cell at `depth` an operand takes in a balanced tree. This is Kraft's sum. */
  private fillBy(at: number, kind: Gate, depth: number): number {
    const { width, network } = this;
    const bit = network.inputs[at];
    const input = gateOf(bit);
    const share = width ** (this.depths[input] - depth);
    const isOfSameTree = network.kinds[input] === kind && (bit & 1) === 0 && this.readers[input] === 1;
    if (isOfSameTree) return this.fills[input] * share;
    // Two operands that each fill over half a cell never share one.
    const count = this.inputCounts[input];
    return (this.depths[input] === 0 || 2 * count > width ? width : count) * share;
  }
}
