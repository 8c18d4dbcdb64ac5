import { bitsOf } from '../circuit/bits';
import { constant } from '../circuit/build';
import {
  carriesUpward,
  dataOf,
  fullName,
  isBitwise,
  isMuxCondition,
  isSource,
  isWiring,
  registerOf,
  type Circuit,
  type Node,
} from '../circuit/circuit';
import { runsBehind } from '../circuit/wiring';
import { checkCancelled } from '../support/cancellation';
import { entryOf } from '../support/collections';
import { isStackOverflow } from '../support/diagnostics';
import { lineOf } from '../support/source';
import { Layers } from './layers';
import { NormalForms } from './normalForms';

/** Some bits of a node, after `depth` layers of registers have been moved forward past it and matched. */
interface Side {
  node: Node;
  low: number;
  depth: number;
}

interface Claim {
  a: Side;
  b: Side;
  width: number;
}

const MAX_DEPTH = 1024;
const SIGN_MATTERS = new Set([
  'divide',
  'modulo',
  'power',
  'less',
  'lessEqual',
  'greater',
  'greaterEqual',
  'index',
  'insert',
]);

class Unproved extends Error {}

function nameOf(node: Node): string {
  const name = fullName(node) ?? node.site.operator?.label;
  return `${name === undefined ? 'the logic' : `'${name}'`} on line ${lineOf(node.site.span)}`;
}

/**
 * Proves that two circuits give the same outputs in every cycle from power-up, by showing that moving registers
 * forward turns both into one circuit, with the same power-up and reset values. A claim that comes up again is taken
 * as proved: every loop passes a register, so that is induction over the cycles.
 */
class Proof {
  private readonly pending: Claim[] = [];
  private readonly seen = new Set<string>();
  private readonly numbers = new Map<Node, number>();
  private readonly forms = new NormalForms();
  private readonly layers = new Layers((a, b) => this.requireSameControls(a, b));

  requireEqual(a: Node, b: Node): void {
    if (a.width !== b.width) throw new Unproved(`${nameOf(a)} changes its width`);
    this.pending.push({ a: { node: a, low: 0, depth: 0 }, b: { node: b, low: 0, depth: 0 }, width: a.width });
  }

  run(): void {
    for (let claim = this.pending.pop(); claim; claim = this.pending.pop()) {
      const { a, b, width } = claim;
      if (width === 0 || this.simplify(a, b, width) || this.simplify(b, a, width) || this.isKnown(claim)) continue;
      if (Math.max(a.depth, b.depth) > MAX_DEPTH)
        throw new Unproved(`the registers at ${nameOf(a.node)} do not line up`);
      if (this.seen.size % 1024 === 0) checkCancelled();
      const guardsOf = ({ node }: Side): number => node.register?.guards.length ?? -1;
      if (guardsOf(a) >= 0 || guardsOf(b) >= 0)
        this.matchRegister(...(guardsOf(a) >= guardsOf(b) ? ([a, b] as const) : ([b, a] as const)), width);
      else this.matchLogic(a, b, width);
    }
  }

  private isKnown({ a, b, width }: Claim): boolean {
    const keyOf = ({ node, low, depth }: Side): string =>
      `${entryOf(this.numbers, node, () => this.numbers.size)} ${low} ${depth}`;
    const before = this.seen.size;
    return this.seen.add(`${keyOf(a)} ${keyOf(b)} ${width}`).size === before;
  }

  /** Looks through wiring, matched registers and bits that are always zero. Returns whether there was any. */
  private simplify(side: Side, other: Side, width: number): boolean {
    const { node, low, depth } = side;
    if (node.value !== undefined) return false;
    if (node.op === 'register' && depth > 0) {
      this.pending.push({ a: { node: dataOf(node), low, depth: depth - 1 }, b: other, width });
      return true;
    }
    const significant = Math.max(0, Math.min(width, this.forms.significantWidth(node) - low));
    if (!isWiring(node) && significant === width) return false;
    const runs = isWiring(node)
      ? runsBehind(node, low, width)
      : [
          { node, low, width: significant },
          { node: undefined, low: 0, width: width - significant },
        ];
    let done = 0;
    for (const run of runs) {
      const source = run.node ?? constant(0n, run.width, node.site);
      this.pending.push({
        a: { node: source, low: run.low, depth },
        b: { ...other, low: other.low + done },
        width: run.width,
      });
      done += run.width;
    }
    return true;
  }

  private requireSameControls(a: Node, b: Node): boolean {
    if (a === b) return true;
    const shapeOf = (node: Node): string => {
      const { risingEdge, guards } = registerOf(node);
      return [
        risingEdge,
        ...guards.flatMap(({ activeHigh, async, value }) => [activeHigh, async, value === undefined]),
      ].join();
    };
    if (shapeOf(a) !== shapeOf(b)) return false;
    for (let input = 1; input < a.inputs.length; input++) this.requireEqual(a.inputs[input], b.inputs[input]);
    return true;
  }

  private matchRegister(register: Side, other: Side, width: number): void {
    const own = this.layers.at(register.node, 0);
    const theirs = this.layers.at(other.node, other.depth);
    if (!own || !theirs) throw new Unproved(`the register ${nameOf(register.node)} has no counterpart`);
    const { guards } = registerOf(register.node);
    if (theirs.like && !this.requireSameControls(register.node, theirs.like)) {
      const plainer =
        guards.length > registerOf(theirs.like).guards.length ? this.forms.withOneGuardLess(register.node) : undefined;
      if (!plainer) throw new Unproved(`the clock, enable or reset of ${nameOf(register.node)} differs`);
      return void this.pending.push({ a: { ...register, node: plainer }, b: other, width });
    }
    for (let index = 0; index <= guards.length; index++)
      if (bitsOf(own.valueAt(index), register.low, width) !== bitsOf(theirs.valueAt(index), other.low, width))
        throw new Unproved(`the ${index === 0 ? 'power-up' : 'reset'} value of ${nameOf(register.node)} differs`);
    const depth = other.node.value === undefined ? other.depth + 1 : 0;
    this.pending.push({ a: { ...register, node: dataOf(register.node) }, b: { ...other, depth }, width });
  }

  private matchLogic(a: Side, b: Side, width: number): void {
    const [x, y] = [a.node, b.node];
    const differs = (): never => {
      throw new Unproved(`${nameOf(x)} does not match ${nameOf(y)}`);
    };
    if (x.value !== undefined && y.value !== undefined)
      return bitsOf(x.value, a.low, width) === bitsOf(y.value, b.low, width) ? undefined : differs();
    const isPerBit = isBitwise(x) || x.op === 'mux';
    if (x.op !== y.op || x.value !== y.value || x.inputs.length !== y.inputs.length || (!isPerBit && a.low !== b.low))
      differs();
    if (
      isSource(x) &&
      (a.depth !== 0 || b.depth !== 0 || fullName(x) !== fullName(y) || describeMemory(x) !== describeMemory(y))
    )
      differs();
    if (x.offset !== y.offset || x.stride !== y.stride || (SIGN_MATTERS.has(x.op) && x.signed !== y.signed)) differs();

    const [xs, ys] = [this.forms.inputsOf(x), this.forms.inputsOf(y)];
    xs.forEach((input, index) => {
      const claim = (lowA: number, lowB: number, bits: number): void =>
        void this.pending.push({
          a: { node: input, low: lowA, depth: a.depth },
          b: { node: ys[index], low: lowB, depth: b.depth },
          width: bits,
        });
      if (isPerBit && !(x.op === 'mux' && isMuxCondition(x, index))) claim(a.low, b.low, width);
      else if (carriesUpward(x) || (x.op === 'shiftLeft' && index === 0)) claim(0, 0, a.low + width);
      else if (input.width === ys[index].width && (isPerBit || x.op === 'shiftLeft' || x.width === y.width))
        claim(0, 0, input.width);
      else differs();
    });
  }
}

function describeMemory({ memory }: Node): string {
  return memory ? [memory.words, JSON.stringify(memory.writePorts), ...memory.initial].join() : '';
}

/** What the world outside can see: the outputs, the inputs of black boxes, and the signals that are marked to stay. */
function observedIn(circuit: Circuit): Map<string, Node> {
  const observed = new Map<string, Node>();
  for (const node of circuit.nodes.toSorted((a, b) => a.site.span.start - b.site.span.start)) {
    const isMarked = node.op === 'wire' && typeof node.pin === 'string';
    if (node.op !== 'output' && node.op !== 'input' && !isMarked && !(node.op === 'opaque' && node.inputs.length > 0))
      continue;
    let key = `${node.op} ${fullName(node)}`;
    while (observed.has(key)) key += "'";
    observed.set(key, node);
  }
  return observed;
}

/** Undefined when `after` is proved to behave as `before` does; otherwise where the proof stopped. */
export function findDifference(before: Circuit, after: Circuit): string | undefined {
  const [old, current] = [observedIn(before), observedIn(after)];
  if (old.size !== current.size) return 'the ports differ';
  const proof = new Proof();
  try {
    for (const [key, node] of old) {
      const counterpart = current.get(key);
      if (!counterpart) return `${nameOf(node)} is gone`;
      proof.requireEqual(node, counterpart);
    }
    proof.run();
    return undefined;
  } catch (error) {
    if (error instanceof Unproved) return error.message;
    if (isStackOverflow(error)) return 'the logic is too deep to check';
    throw error;
  }
}
