import { isWiring, type Node } from '../circuit/circuit';
import type { Structure } from '../circuit/structure';
import { Gate, gateOf, INPUTS_PER_GATE, isConstant, TRUE, type Bit } from '../logic/network';
import { adderBitsOf } from '../logic/sums';
import type { Synthesis } from '../logic/synthesise';
import { listsOf, rangesOf, type DelayGraph, type Lists, type Ranges } from './delayGraph';
import type { DelayName, Model } from './model';

/** Wires are as short as they get in a design of up to about this many cells. */
const SMALL_DESIGN_CELLS = 256;

/** A cell drives this many others by itself. */
const UNBUFFERED_LOADS = 8;
/** An enable or a reset of this many registers goes by a global net. */
const GLOBAL_PINS = 16;

const isLogic = (kind: Gate): boolean => kind === Gate.And || kind === Gate.Xor || kind === Gate.Mux;

/** The delay of one step of each block, and how many wires that step has. */
const BLOCK_STEPS = new Map<Gate, [DelayName, number]>([
  [Gate.PartialProduct, ['partialProduct', 0]],
  [Gate.Compress, ['compress', 1]],
  [Gate.Select, ['select', 0.75]],
  [Gate.DivideRow, ['divideRow', 3]],
  [Gate.DivideBit, ['divideBit', 0]],
  [Gate.DspMultiply, ['dspMultiply', 0]],
  [Gate.DspAdd, ['dspAdd', 0]],
]);

/** A synthesised circuit's arcs, which can be priced under many models. */
export class GateDelays {
  readonly arcs: Lists;
  /** For each gate, how many times its fan-out doubles. */
  private readonly doublings: Float32Array;
  /** For each gate, the cells past the first that it drives without a buffer. */
  private readonly extraLoads: Float32Array;
  private readonly sizeDoublings: number;

  constructor(readonly synthesis: Synthesis) {
    const { lowering, readers, depths } = synthesis;
    const { size, kinds, inputs, hiddenLoads, hiddenCells } = lowering.network;
    const loads = hiddenLoads.slice(0, size);
    this.arcs = listsOf(size, (gate, add) => {
      if (readers[gate] === 0) return;
      for (let at = gate * INPUTS_PER_GATE; at < (gate + 1) * INPUTS_PER_GATE; at++) {
        if (inputs[at] <= TRUE) continue;
        const input = gateOf(inputs[at]);
        add(input);
        const isInSameCell = isLogic(kinds[gate]) ? depths[gate] === depths[input] : kinds[gate] === Gate.Carry;
        if (!isInSameCell) loads[input]++;
      }
    });
    let cells = hiddenCells;
    for (let gate = 1; gate < size; gate++)
      if (loads[gate] > 0 && kinds[gate] !== Gate.Join && kinds[gate] !== Gate.Carry) cells++;
    this.doublings = loads.map((load, gate) => (kinds[gate] === Gate.Join || load <= 1 ? 0 : Math.log2(load)));
    this.extraLoads = this.doublings.map((doublings) => Math.min(UNBUFFERED_LOADS, 2 ** doublings) - 1);
    this.sizeDoublings = Math.log2(1 + cells / SMALL_DESIGN_CELLS);
  }

  /** The delay of a wire to one cell. */
  hopPs({ delaysPs }: Model): number {
    return delaysPs.wire + delaysPs.wirePerSize * this.sizeDoublings;
  }

  price(model: Model): Pick<DelayGraph, 'delayPs' | 'wirePs' | 'levels'> {
    const { lowering, readers, depths } = this.synthesis;
    const { size, kinds, inputs, steps } = lowering.network;
    const { delaysPs: ps, chainShare } = model;
    const count = this.arcs.items.length;
    const [delayPs, wirePs, levels] = [new Float64Array(count), new Float64Array(count), new Float32Array(count)];
    const hopPs = this.hopPs(model);
    let arc = 0;
    /** `net` is the gate whose net the arc takes, or 0 within a cell. */
    const charge = (cellPs: number, cells: number, hops: number, net: number, ownWirePs = 0): void => {
      wirePs[arc] += Math.round(hops * hopPs + this.doublings[net] * ps.wirePerFanOut + ownWirePs);
      levels[arc] += cells;
      const buffered = Math.max(0, this.doublings[net] - Math.log2(UNBUFFERED_LOADS));
      delayPs[arc] += Math.round(cellPs + this.extraLoads[net] * ps.load + buffered * ps.buffer);
    };
    const isChained = (at: number, otherAt: number): boolean => {
      const input = gateOf(inputs[at]);
      return kinds[input] === Gate.Mux && readers[input] === 1 && depths[gateOf(inputs[otherAt])] < depths[input];
    };
    // A cell can give either polarity for nothing, but a register or a chain cannot.
    const needsInverter = (bit: Bit): boolean => (bit & 1) === 1 && depths[gateOf(bit)] === 0;

    for (let gate = 1; gate < size; gate++) {
      if (readers[gate] === 0) continue;
      const kind: Gate = kinds[gate];
      const first = gate * INPUTS_PER_GATE;
      for (let place = 0; place < INPUTS_PER_GATE; place++) {
        const bit = inputs[first + place];
        if (isConstant(bit)) continue;
        const input = gateOf(bit);
        const isOnChain = place === 2 && kinds[input] === Gate.Carry;
        switch (kind) {
          case Gate.And:
          case Gate.Xor:
          case Gate.Mux: {
            if (depths[gate] === depths[input]) break;
            const share =
              kind === Gate.Mux && place > 0 && isChained(first + place, first + 3 - place) ? chainShare : 1;
            charge(
              share * (kind === Gate.And ? ps.gate : kind === Gate.Xor ? ps.xor : place === 0 ? ps.mux : ps.muxData),
              share,
              share,
              input,
            );
            break;
          }
          case Gate.Carry:
            if (isOnChain) charge(isConstant(inputs[first]) ? ps.halfCarry : ps.carry, 0, 0, 0);
            else charge(ps.carryEntry, 0, 1, input);
            if (!isOnChain && needsInverter(bit) && ps.inverter > 0) charge(ps.inverter, 1, 1, 0);
            break;
          case Gate.Sum:
            if (isOnChain) charge(ps.sum, 1, 0, 0, ps.sumWire);
            else charge(ps.xor, 1, 1, input);
            break;
          case Gate.Join:
            charge(0, 0, 0, input);
            break;
          case Gate.DataPin: {
            // A flip-flop shares a site with the cell before it, if that drives nothing else.
            const isCell = isLogic(kinds[input]) || kinds[input] === Gate.Sum || kinds[input] === Gate.Select;
            if (!isCell || readers[input] > 1) charge(ps.feedThrough, 0, 1, input);
            break;
          }
          case Gate.EnablePin:
          case Gate.ResetPin:
            charge(0, 0, 1, input, kind === Gate.EnablePin ? ps.enable : ps.reset);
            if (readers[input] >= GLOBAL_PINS) charge(0, 0, 0, 0, ps.globalNet);
            if (needsInverter(bit) && ps.inverter > 0) charge(ps.inverter, 1, 1, 0);
            break;
          case Gate.RamRead:
            charge(ps.ramRead, 1, 0, input, ps.ramWire);
            break;
          case Gate.RamPin:
            charge(ps.ramSetup, 0, 1, input);
            break;
          default: {
            const step = BLOCK_STEPS.get(kind);
            if (step)
              charge(
                steps[gate] * ps[step[0]],
                kind === Gate.DivideBit ? 0 : steps[gate] * (step[1] || 1),
                steps[gate] * step[1],
                input,
              );
          }
        }
        if (kind >= Gate.DataPin) charge(0, 0, 0, 0, ps.endPerSize * this.sizeDoublings);
        delayPs[arc] += wirePs[arc];
        arc++;
      }
    }
    return { delayPs, wirePs, levels };
  }

  graph(model: Model, structure: Structure): DelayGraph {
    const { lowering, readers } = this.synthesis;
    const { circuit, network, values, passed, endings, uses } = lowering;
    const { size, kinds, owners } = network;
    const isLive = (gate: number): boolean => readers[gate] > 0;
    const priced = this.price(model);
    // Each read of a vector is a wire as wide as the whole, so copies of its list would grow with the square.
    const sameAs = (id: number): number => {
      const node = circuit.nodes[id];
      const [input] = node.inputs;
      const isCopy = node.op === 'wire' && values[id] === values[input.id] && !passed.has(node) && !passed.has(input);
      return isCopy ? input.id : id;
    };
    const points = rangesOf(circuit.nodes.length, sameAs, (id, add) => {
      for (const bit of values[id]) if (readers[bit >> 1] > 0) add(bit >> 1);
      for (const bit of passed.get(circuit.nodes[id]) ?? []) if (readers[bit >> 1] > 0) add(bit >> 1);
    });
    const launchers = new Int32Array(size).fill(-1);
    for (let gate = 1; gate < size; gate++)
      if (kinds[gate] === Gate.Source && isLive(gate)) launchers[gate] = owners[gate];
    const taps = new Map<number, Node>();
    for (const node of uses.tapped)
      for (const bit of values[node.id]) if (!isConstant(bit)) taps.set(gateOf(bit), node);

    const { delaysPs: ps } = model;
    const finishPs = new Float64Array(circuit.nodes.length);
    for (const [{ id }, sum] of lowering.sums) {
      const bits = adderBitsOf(sum);
      if (bits > 0)
        finishPs[id] = Math.round(
          this.hopPs(model) + ps.carryEntry + Math.max(0, bits - 2) * ps.carry + ps.sumWire + ps.sum,
        );
    }
    return {
      arcs: this.arcs,
      ...priced,
      launchers,
      captures: endings.map(({ pins, ...ending }) => ({ ...ending, points: pins.map(gateOf).filter(isLive) })),
      taps,
      points,
      alonePs: this.alonePs(model, structure, priced.delayPs, points),
      finishPs,
    };
  }

  /** The longest way through each node's own gates. The first of them takes a cell, even if it now shares one. */
  private alonePs(model: Model, structure: Structure, delayPs: Float64Array, points: Ranges): Float64Array {
    const { circuit, network } = this.synthesis.lowering;
    const { size, kinds, owners } = network;
    const { first, items } = this.arcs;
    const cellPs = Math.round(model.delaysPs.gate + this.hopPs(model));
    const withinPs = new Float64Array(size);
    for (let gate = 1; gate < size; gate++)
      for (let arc = first[gate]; arc < first[gate + 1]; arc++) {
        const beforePs = owners[items[arc]] === owners[gate] ? withinPs[items[arc]] : 0;
        withinPs[gate] = Math.max(withinPs[gate], beforePs + delayPs[arc], isLogic(kinds[gate]) ? cellPs : 0);
      }
    const alonePs = new Float64Array(circuit.nodes.length);
    for (const node of circuit.nodes) {
      if (isWiring(node)) continue;
      const original = structure.numberOf(node);
      for (let at = points.starts[node.id]; at < points.ends[node.id]; at++) {
        const owner = owners[points.items[at]];
        if (owner === node.id || owner === original)
          alonePs[node.id] = Math.max(alonePs[node.id], withinPs[points.items[at]]);
      }
    }
    return alonePs;
  }
}
