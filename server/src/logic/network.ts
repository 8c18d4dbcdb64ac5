import { doubled } from '../support/typedArrays';

/** Twice a gate's number, plus one if it is inverted. Gate 0 is the constant. */
export type Bit = number;
/** Least significant first. */
export type Bits = readonly Bit[];

export const FALSE: Bit = 0;
export const TRUE: Bit = 1;
export const not = (bit: Bit): Bit => bit ^ 1;
export const gateOf = (bit: Bit): number => bit >> 1;
export const isConstant = (bit: Bit): boolean => bit <= TRUE;

export const enum Gate {
  Constant,
  /** Where paths start. */
  Source,
  And,
  Xor,
  /** Select, the value if set, the value if clear. */
  Mux,
  /** One place of an adder: two operands, and the carry from the place below. */
  Carry,
  Sum,
  /** A plain copy, which keeps a net in being so that a constraint can name it. */
  Tap,

  // Blocks stand for structures that would take too many gates. They have a delay, in steps, but no function.
  /** Waits for both inputs, and takes no time. */
  Join,
  PartialProduct,
  /** A step is a layer of full adders. */
  Compress,
  /** A step is a layer of two-way multiplexers. */
  Select,
  DivideRow,
  DivideBit,
  RamRead,
  DspMultiply,
  DspAdd,

  // Where paths end.
  DataPin,
  EnablePin,
  ResetPin,
  RamPin,
  /** A register inside a block, or a black box: there is nothing on the way in. */
  InnerPin,
}

export const INPUTS_PER_GATE = 3;

/** Gates in topological order. Constants fold, and a gate that exists is not built again. */
export class Network {
  size = 1;
  kinds: Uint8Array & Record<number, Gate>;
  /** Unused ones are `FALSE`. */
  inputs: Int32Array;
  /** The id of the node that each was built for. */
  owners: Int32Array;
  steps: Float32Array;
  /** How many cells inside blocks each drives. */
  hiddenLoads: Float32Array;
  /** How many cells the blocks stand for. */
  hiddenCells = 0;
  /** The node that is being built. */
  owner = -1;
  private table: Int32Array;

  constructor(expectedGates: number) {
    const capacity = 2 ** Math.ceil(Math.log2(expectedGates + 1));
    this.kinds = new Uint8Array(capacity);
    this.inputs = new Int32Array(capacity * INPUTS_PER_GATE);
    this.owners = new Int32Array(capacity);
    this.steps = new Float32Array(capacity);
    this.hiddenLoads = new Float32Array(capacity);
    this.table = new Int32Array(2 * capacity);
  }

  and(a: Bit, b: Bit): Bit {
    if (a > b) return this.and(b, a);
    if (a === FALSE || a === not(b)) return FALSE;
    return a === TRUE || a === b ? b : this.shared(Gate.And, a, b, FALSE);
  }

  or(a: Bit, b: Bit): Bit {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Bit, b: Bit): Bit {
    if (a > b) return this.xor(b, a);
    if (isConstant(a) || gateOf(a) === gateOf(b)) return a ^ b;
    return this.shared(Gate.Xor, a & ~1, b & ~1, FALSE) ^ ((a ^ b) & 1);
  }

  mux(select: Bit, ifSet: Bit, ifClear: Bit): Bit {
    if (select & 1) return this.mux(not(select), ifClear, ifSet);
    if (select === FALSE || ifSet === ifClear) return ifClear;
    if (ifSet === TRUE || ifSet === select) return this.or(select, ifClear);
    if (ifSet === FALSE || ifSet === not(select)) return this.and(not(select), ifClear);
    if (ifClear === FALSE || ifClear === select) return this.and(select, ifSet);
    if (ifClear === TRUE || ifClear === not(select)) return this.or(not(select), ifSet);
    if (ifSet === not(ifClear)) return this.xor(select, ifClear);
    const inverted = ifSet & 1;
    return this.shared(Gate.Mux, select, ifSet ^ inverted, ifClear ^ inverted) ^ inverted;
  }

  carry(a: Bit, b: Bit, carryIn: Bit): Bit {
    if (a > b) return this.carry(b, a, carryIn);
    if (isConstant(b)) return a === b ? a : carryIn;
    if (isConstant(a) && isConstant(carryIn)) return a === carryIn ? a : b;
    return a === b ? a : a === not(b) ? carryIn : this.shared(Gate.Carry, a, b, carryIn);
  }

  /** The only way off a carry chain. */
  sum(a: Bit, b: Bit, carryIn: Bit): Bit {
    if (this.kinds[gateOf(carryIn)] !== Gate.Carry) return this.xor(this.xor(a, b), carryIn);
    const inverted = (a ^ b) & 1;
    if (gateOf(a) === gateOf(b)) return this.shared(Gate.Sum, FALSE, FALSE, carryIn) ^ inverted;
    return this.shared(Gate.Sum, Math.min(a, b) & ~1, Math.max(a, b) & ~1, carryIn) ^ inverted;
  }

  join(a: Bit, b: Bit): Bit {
    if (a > b) return this.join(b, a);
    if (isConstant(b)) return FALSE;
    return isConstant(a) || gateOf(a) === gateOf(b) ? b & ~1 : this.shared(Gate.Join, a & ~1, b & ~1, FALSE);
  }

  /** A gate that is like no other. */
  add(kind: Gate, input = FALSE, steps = 1): Bit {
    if (this.size === this.kinds.length) this.grow();
    const gate = this.size++;
    this.kinds[gate] = kind;
    this.inputs[gate * INPUTS_PER_GATE] = input;
    this.owners[gate] = this.owner;
    this.steps[gate] = steps;
    return gate << 1;
  }

  private shared(kind: Gate, a: Bit, b: Bit, c: Bit): Bit {
    if (this.size === this.kinds.length) this.grow();
    const slot = this.slotFor(kind, a, b, c);
    if (this.table[slot] !== 0) return this.table[slot] << 1;
    const gate = (this.table[slot] = gateOf(this.add(kind, a)));
    this.inputs[gate * INPUTS_PER_GATE + 1] = b;
    this.inputs[gate * INPUTS_PER_GATE + 2] = c;
    return gate << 1;
  }

  private slotFor(kind: Gate, a: Bit, b: Bit, c: Bit): number {
    const { table, inputs, kinds } = this;
    const hash = Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b) ^ Math.imul(c + kind, 0xc2b2ae35);
    for (let probe = hash ^ (hash >>> 15); ; probe++) {
      const slot = probe & (table.length - 1);
      const gate = table[slot];
      const at = gate * INPUTS_PER_GATE;
      if (gate === 0 || (inputs[at] === a && inputs[at + 1] === b && inputs[at + 2] === c && kinds[gate] === kind))
        return slot;
    }
  }

  private grow(): void {
    this.kinds = doubled(this.kinds);
    const inputs = (this.inputs = doubled(this.inputs));
    this.owners = doubled(this.owners);
    this.steps = doubled(this.steps);
    this.hiddenLoads = doubled(this.hiddenLoads);
    const old = this.table;
    this.table = new Int32Array(2 * old.length);
    for (const gate of old) {
      const at = gate * INPUTS_PER_GATE;
      if (gate !== 0) this.table[this.slotFor(this.kinds[gate], inputs[at], inputs[at + 1], inputs[at + 2])] = gate;
    }
  }
}
