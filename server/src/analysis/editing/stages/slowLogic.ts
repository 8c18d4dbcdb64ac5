import { isSource, type Node } from '../../../circuit/circuit';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { throughPs } from '../retiming/delays';

/** The longest path through a node, on any clock. */
export const lengthAt = (module: ModuleAnalysis, node: Node): number =>
  Math.max(...module.timing().clocks.map((clock) => throughPs(clock, node)));

/** The logic on the paths that may be the longest, given that any estimate is off by the target's noise. */
export function slowNodesOf(module: ModuleAnalysis): Node[] {
  const floorPs = module.timing().periodPs * (1 - 2 * module.design.target.noise);
  return module.circuit.nodes.filter((node) => !isSource(node) && lengthAt(module, node) >= floorPs);
}

export const isXor = ({ op, value }: Node): boolean => /xn?or|Parity/.test(op) && value === undefined;

/** A first test that spares most modules the algebra. */
export const mayHoldXors = ({ circuit }: ModuleAnalysis): boolean => circuit.nodes.some(isXor);
