import { writePortsOf, type Node } from '../circuit/circuit';
import { blockRamWordsOf, isAbsorbable, isWritten, registerBehind } from './blocks';
import type { Lowering } from './lowering';
import { FALSE, Gate, gateOf, isConstant, type Bit, type Bits } from './network';
import { selectedBy, tableOf } from './selection';
import { addLoad, allOf, bitsFrom, blockOutputs, latestOf } from './words';

/** What a block RAM gives after a clock edge, which `launch` stands for. */
export function ramOutputs({ network, fabric }: Lowering, read: Node, launch: Bit, width: number): Bits {
  const banks = (blockRamWordsOf(read, fabric) ?? 0) / (fabric.blockRam?.words ?? Infinity);
  const layers = Math.max(0, Math.ceil(Math.log2(banks))) + Number(isWritten(read) && fabric.blockRam?.bypass);
  const word = blockOutputs(network, Gate.RamRead, launch, 1, width);
  return layers === 0 ? word : word.map((bit) => network.add(Gate.Select, bit, layers));
}

/** A read as a block RAM, if it is large enough and a register before or behind it can become the RAM's own. */
export function readAsBlockRam(lowering: Lowering, read: Node, address: Bits): Bits | undefined {
  const { network, circuit, fabric, uses } = lowering;
  if (blockRamWordsOf(read, fabric) === undefined) return undefined;
  // Yosys takes in no address register that has an initial value.
  const canBeAddress = (node: Node): boolean => isAbsorbable(node) && node.register?.initial === undefined;
  const isStored = (bit: Bit): boolean =>
    network.kinds[gateOf(bit)] === Gate.Source && canBeAddress(circuit.nodes[network.owners[gateOf(bit)]]);
  const isDataStored = registerBehind(read, uses) !== undefined;
  if (!isDataStored && (address.every(isConstant) || !address.every((bit) => isConstant(bit) || isStored(bit))))
    return undefined;
  if (isWritten(read)) lowering.blockRams.add(read.inputs[0]);
  const ready = latestOf(network, address);
  return isDataStored ? bitsFrom(read.width, () => ready) : ramOutputs(lowering, read, ready, read.width);
}

export function lowerRead(lowering: Lowering, read: Node): Bits {
  const { network, fabric, bitsOf } = lowering;
  const [storage, addressNode] = read.inputs;
  const { words = 1, initial, contentsUnknown } = storage.memory ?? {};
  const address = bitsOf(addressNode).slice(0, Math.max(1, Math.ceil(Math.log2(words))));
  const asRam = readAsBlockRam(lowering, read, address);
  if (asRam) return asRam;
  if (!isWritten(read) && !contentsUnknown)
    return tableOf(network, address, words, read.width, (index) => initial?.get(index) ?? 0n);
  const [stored] = bitsOf(storage);
  const open = address.filter((bit) => !isConstant(bit));
  if (open.length === 0) return blockOutputs(network, Gate.Select, stored, 0, read.width);
  return selectedBy(network, open, stored, Math.min(words, 2 ** open.length), read.width, fabric.lutRamWords);
}

export function endWrites(lowering: Lowering, storage: Node): void {
  const { network, fabric, bitsOf } = lowering;
  const words = storage.memory?.words ?? 1;
  const isRam = lowering.blockRams.has(storage) || fabric.lutRamWords !== undefined;
  for (const port of writePortsOf(storage)) {
    const [enable] = bitsOf(port.enable);
    if (enable === FALSE) continue;
    const data = bitsOf(port.data);
    const address = bitsOf(port.address).filter((bit) => !isConstant(bit));
    const pinsAt = (kind: Gate, bits: Bits): Bit[] =>
      bits.filter((bit) => !isConstant(bit)).map((bit) => network.add(kind, bit));
    const clock = { net: port.clock, risingEdge: port.risingEdge };
    if (isRam) {
      lowering.endings.push({ sink: storage, clock, pins: pinsAt(Gate.RamPin, [...data, ...address, enable]) });
      continue;
    }
    // One word of flip-flops stands for all.
    const reached = Math.min(words, 2 ** address.length);
    addLoad(network, data, reached - 1);
    addLoad(network, address, reached / 2);
    network.hiddenCells += reached * data.length;
    const isChosen = allOf(network, [enable, ...address]);
    const pins = fabric.fpga
      ? [
          ...pinsAt(Gate.DataPin, data),
          ...pinsAt(
            Gate.EnablePin,
            data.map(() => isChosen),
          ),
        ]
      : pinsAt(
          Gate.DataPin,
          data.map((bit) => network.add(Gate.Select, network.join(isChosen, bit))),
        );
    lowering.endings.push({ sink: storage, clock, pins });
  }
}
