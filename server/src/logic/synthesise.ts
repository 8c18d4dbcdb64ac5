import { dataOf, registerOf, registersOf, type Circuit, type Node } from '../circuit/circuit';
import type { Structure } from '../circuit/structure';
import { entryOf } from '../support/collections';
import { blockBefore } from './blocks';
import type { Fabric } from './fabric';
import { lower } from './lower';
import { Lowering } from './lowering';
import { Packing } from './packing';
import { countReaders, findConstantFlops } from './sweep';
import { Uses } from './uses';

/** A circuit as a synthesiser would leave it. Arrays go by gate. */
export interface Synthesis {
  lowering: Lowering;
  /** Zero for a dead gate. */
  readers: Int32Array;
  depths: Int32Array;
}

/** `named` nodes keep a net of their own; `tapped` ones, which are among them, also get a gate of their own. */
export function synthesise(
  circuit: Circuit,
  structure: Structure,
  fabric: Fabric,
  { named, tapped }: { named: ReadonlySet<Node>; tapped: ReadonlySet<Node> },
): Synthesis {
  const uses = new Uses(circuit, tapped);
  const firstWith = new Map<string, Node>();
  const twins = new Map<Node, Node>();
  for (const register of registersOf(circuit)) {
    if (register.pin || named.has(register) || blockBefore(register, uses, fabric)) continue;
    const { guards, initial } = registerOf(register);
    const behaviour = [
      structure.classOf(register),
      structure.numberOf(dataOf(register)),
      initial,
      ...guards.map(({ value }) => value),
    ];
    twins.set(
      register,
      entryOf(firstWith, behaviour.join(), () => register),
    );
  }
  const twinOf = (register: Node): Node => twins.get(register) ?? register;

  let lowering = new Lowering(circuit, fabric, uses, new Map());
  lower(lowering, twinOf);
  const constants = findConstantFlops(lowering);
  if (constants.size > 0) lower((lowering = new Lowering(circuit, fabric, uses, constants)), twinOf);
  const readers = countReaders(lowering);
  return { lowering, readers, depths: new Packing(lowering.network, readers, fabric).depths };
}
