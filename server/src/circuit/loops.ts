import { checkCancelled } from '../support/cancellation';
import { stronglyConnected } from '../support/components';
import { concat, createNode, slice } from './build';
import { carriesUpward, isBitwise, isMuxCondition, isSource, type Node } from './circuit';
import { joinRuns, redirect, traceRuns } from './wiring';

const dependenciesOf = (node: Node): readonly Node[] => (isSource(node) ? [] : node.inputs);

function loopsFrom(roots: Iterable<Node>, within: ReadonlySet<Node>): Node[][] {
  const next = (node: Node): Node[] => dependenciesOf(node).filter((input) => within.has(input));
  return stronglyConnected(roots, next).filter(([first, second]) => second || dependenciesOf(first).includes(first));
}

/**
 * The nodes that depend on a loop, which in most designs are none. Since this looks at every node, it notes its
 * progress in their ids, which are not in use before `assemble`.
 */
function behindLoops(roots: readonly Node[]): Set<Node> {
  const [UNPLACED, CLEAR, SUSPECT] = [-1, -4, -5];
  const seen: Node[] = [];
  const path: Node[] = [];
  const nextInputs: number[] = [];
  const isSuspect = (node: Node): boolean => node.id === SUSPECT;
  const enter = (node: Node): void => {
    if (node.id !== UNPLACED || isSource(node)) return;
    node.id = SUSPECT;
    seen.push(node);
    path.push(node);
    nextInputs.push(0);
  };
  for (const root of roots)
    for (enter(root); path.length > 0;) {
      const node = path[path.length - 1];
      if (nextInputs[path.length - 1] < node.inputs.length) {
        enter(node.inputs[nextInputs[path.length - 1]++]);
        continue;
      }
      path.pop();
      nextInputs.pop();
      if (!node.inputs.some(isSuspect)) node.id = CLEAR;
    }
  const found = new Set(seen.filter(isSuspect));
  for (const node of seen) node.id = UNPLACED;
  return found;
}

/** Splitting costs nodes, so each round splits only what the rounds before could not do without. */
const ROUNDS: ((node: Node) => Node | undefined)[] = [() => undefined, splitBitwise, splitCarrying];

/**
 * Words may feed themselves while no bit does, as in `b[6:0] = b[7:1] ^ g[6:0]`. This takes such words apart,
 * and returns the loops that are real.
 */
export function untangle(roots: readonly Node[]): Node[][] {
  const suspects = behindLoops(roots);
  let loops = loopsFrom(
    roots.filter((root) => suspects.has(root)),
    suspects,
  );
  for (const split of ROUNDS) {
    loops = loops.flatMap((loop) => {
      checkCancelled();
      const members = new Set(loop);
      for (const node of loop) {
        const pieces = node.width > 1 ? split(node) : undefined;
        if (!pieces) continue;
        addNew(pieces, new Set(node.inputs), members);
        redirect(node, pieces);
      }
      shortenSlices(members);
      return loopsFrom(members, members);
    });
  }
  return loops;
}

function addNew(node: Node, old: ReadonlySet<Node>, members: Set<Node>): void {
  if (old.has(node) || members.has(node)) return;
  members.add(node);
  for (const input of node.inputs) addNew(input, old, members);
}

/** Lets each slice take its bits straight from where they are made. */
function shortenSlices(members: Set<Node>): void {
  const longestWay = [...members].reduce((bits, node) => bits + node.width, 0);
  const traced = [...members]
    .filter((node) => node.op === 'slice')
    .map((node) => ({
      node,
      runs: traceRuns({ node, low: 0, width: node.width }, (each) => members.has(each), longestWay),
    }));
  for (const { node, runs } of traced) {
    if (!runs) continue;
    const source = joinRuns(runs, { span: node.site.span, instance: node.site.instance });
    addNew(source, new Set(runs.flatMap((run) => run.node ?? [])), members);
    redirect(node, source);
  }
}

function perBit(node: Node, makeBit: (bit: number, implied: Node['site']) => Node): Node {
  const implied = { span: node.site.span, instance: node.site.instance };
  return concat(
    Array.from({ length: node.width }, (_, bit) => makeBit(bit, implied)),
    implied,
  );
}

function splitBitwise(node: Node): Node | undefined {
  const distance = node.op === 'shiftLeft' || node.op === 'shiftRight' ? node.inputs[1].value : undefined;
  if (distance !== undefined) {
    const implied = { span: node.site.span, instance: node.site.instance };
    return slice(node.inputs[0], Number(node.op === 'shiftLeft' ? -distance : distance), node.width, implied);
  }
  if (!isBitwise(node) && node.op !== 'mux') return undefined;
  return perBit(node, (bit, implied) => {
    const inputs = node.inputs.map((input, index) =>
      node.op === 'mux' && isMuxCondition(node, index) ? input : slice(input, bit, 1, implied),
    );
    return createNode(node.op, 1, inputs, node.site);
  });
}

function splitCarrying(node: Node): Node | undefined {
  if (!carriesUpward(node)) return undefined;
  return perBit(node, (bit, implied) => {
    const lowBits = createNode(
      node.op,
      bit + 1,
      node.inputs.map((input) => slice(input, 0, bit + 1, implied)),
      node.site,
    );
    return slice(lowBits, bit, 1, implied);
  });
}
