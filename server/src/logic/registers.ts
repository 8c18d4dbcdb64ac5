import { clockOf, dataOf, guardConditionsOf, registerOf, type Node } from '../circuit/circuit';
import { blockBefore, isRegisteredBeforeAdder } from './blocks';
import type { Flop, Lowering } from './lowering';
import { ramOutputs } from './memories';
import { FALSE, Gate, gateOf, isConstant, not, TRUE, type Bit, type Bits } from './network';
import { bitsFrom, blockOutputs, constantBits } from './words';

export function registerOutputs(lowering: Lowering, register: Node): Bits {
  const { network, uses, fabric } = lowering;
  const block = blockBefore(register, uses, fabric);
  if (block && block.op !== 'multiply') return ramOutputs(lowering, block, network.add(Gate.Source), register.width);
  if (block && isRegisteredBeforeAdder(block, uses, fabric)) {
    const product = network.add(Gate.Source);
    lowering.products.set(register, product);
    return blockOutputs(network, Gate.DspAdd, product, 1, register.width);
  }
  const known = lowering.constantFlops.get(register);
  return bitsFrom(register.width, (place) => known?.[place] ?? network.add(Gate.Source));
}

interface Control {
  condition: Bit;
  async: boolean;
  /** Absent where the register holds. */
  value: Bits | undefined;
}

/** Innermost first, so each overrides those before it. */
function controlsOf({ bitsOf, holds }: Lowering, register: Node): Control[] {
  const conditions = guardConditionsOf(register);
  const written = registerOf(register).guards.map(({ activeHigh, async, value }, index): Control => {
    const [bit] = bitsOf(conditions[index]);
    return {
      condition: activeHigh ? bit : not(bit),
      async,
      value: value === undefined ? undefined : constantBits(value, register.width),
    };
  });
  const inferred = { condition: holds.get(dataOf(register)) ?? FALSE, async: false, value: undefined };
  return [...written, inferred].filter(({ condition }) => condition !== FALSE).reverse();
}

/** Builds what stands before a register's pins. An FPGA's flip-flop has an enable, and one set or reset. */
export function endRegister(lowering: Lowering, register: Node): void {
  const { network, fabric, uses, circuit, bitsOf } = lowering;
  const controls = controlsOf(lowering, register);
  const [data, outputs] = [bitsOf(dataOf(register)), bitsOf(register)];
  const block = blockBefore(register, uses, fabric);
  const dataPin = block && block.op !== 'multiply' ? Gate.RamPin : Gate.DataPin;
  const hasResetPin = fabric.fpga && !controls.some(({ async }) => async);
  const isFromPort = (bit: Bit): boolean =>
    network.kinds[gateOf(bit)] === Gate.Source && circuit.nodes[network.owners[gateOf(bit)]].op === 'input';
  const all: Bit[] = [];
  const connect = (flop: Flop, kind: Gate, bit: Bit): void => {
    if (isConstant(bit)) return;
    const pin = network.add(kind, bit);
    flop.pins.push(pin);
    all.push(pin);
  };

  outputs.forEach((output, place) => {
    if (isConstant(output)) return;
    const flop: Flop = { register, place, output, data: data[place], enable: TRUE, resets: [], pins: [] };
    let next = data[place];
    let enable = TRUE;
    let reset = FALSE;
    let resetValue = FALSE;
    for (const { condition, async, value: values } of controls) {
      const value = values?.[place];
      if (value === undefined) {
        flop.enable = network.and(flop.enable, not(condition));
        if (fabric.fpga) enable = network.and(enable, not(condition));
        else next = network.mux(condition, output, next);
        continue;
      }
      flop.resets.push({ condition, value });
      if (async) {
        // A reset from outside bears no relation to the clock.
        if (!isFromPort(condition)) connect(flop, Gate.ResetPin, condition);
        continue;
      }
      enable = network.or(enable, condition);
      if (!hasResetPin) next = network.mux(condition, value, next);
      else if (value === resetValue) reset = network.or(reset, condition);
      else [next, reset, resetValue] = [network.mux(reset, resetValue, next), condition, value];
    }
    const last = network.kinds[gateOf(next)];
    connect(flop, last === Gate.DspMultiply || last === Gate.DspAdd ? Gate.InnerPin : dataPin, next);
    connect(flop, Gate.EnablePin, enable);
    connect(flop, Gate.ResetPin, reset);
    if (!block) lowering.flops.push(flop);
  });
  const clock = { net: clockOf(register), risingEdge: registerOf(register).risingEdge };
  lowering.endings.push({ sink: register, clock, pins: all });
}
