import { throughWires, type Node } from '../circuit/circuit';
import type { Bits } from './network';
import { sameBits, significant, valueOf } from './words';

/** Conditions that compare one selector with constants, no two of them with the same. */
export interface Case {
  selector: Bits;
  /** For each condition. */
  labels: bigint[][];
  /** The comparisons, and the ORs between them. */
  tests: Node[];
}

/** Recognises a `case`, which synthesis builds with all arms side by side. An `if` chain it builds as written. */
export function caseOf(conditions: Node[], bitsOf: (node: Node) => Bits): Case | undefined {
  if (conditions.length < 2) return undefined;
  let selector: Bits | undefined;
  const tests: Node[] = [];
  const seen = new Set<bigint>();
  const collect = (condition: Node, labels: bigint[]): boolean => {
    const test = throughWires(condition);
    tests.push(test);
    if (test.op === 'or') return test.inputs.every((input) => collect(input, labels));
    if (test.op !== 'equal') return test.value === 0n;
    const [a, b] = test.inputs;
    const [compared, label] = a.value === undefined ? [bitsOf(a), b.value ?? valueOf(bitsOf(b))] : [bitsOf(b), a.value];
    if (label === undefined || seen.has(label) || !sameBits((selector ??= compared), compared)) return false;
    seen.add(label);
    labels.push(label);
    return true;
  };
  const labels = conditions.map((): bigint[] => []);
  const isCase = conditions.every((condition, index) => collect(condition, labels[index]));
  return isCase && selector ? { selector: significant(selector, false), labels, tests } : undefined;
}
