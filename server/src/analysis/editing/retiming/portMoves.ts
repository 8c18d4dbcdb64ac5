import { isWiring, type Instance, type Node } from '../../../circuit/circuit';
import { vertexOf } from '../../../moves/moveSpace';
import type { FileChange } from '../../../protocol/edits';
import { fewestMoves } from '../../../retime/leastPeriod';
import { moveIn, moveOut, type Site } from '../../../rewrite/ports/crossing';
import type { Port } from '../../../rewrite/ports/parentSide';
import type { Workbench } from '../../../rewrite/preparing/workbench';
import { groupBy } from '../../../support/collections';
import { applyEdits } from '../../../support/source';
import { listed, quoted } from '../../../support/wording';
import type { Unit } from '../../../syntax/ast';
import { overheadPs } from '../../../timing/target';
import { isTestBench } from '../../reading/hierarchy';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { findFault } from '../checking';
import { draftOf, emptyDraft, followedBy, type Draft } from '../draft';
import { benchFor } from './preparing';

const MAX_ROUNDS = 6;

interface Wish {
  child: Unit;
  way: 'in' | 'out';
  ports: Port[];
}

/** The ports that registers would cross, if the hierarchy were flat, on the way to `periodPs`. */
function wishesOf(top: ModuleAnalysis, periodPs: number, lean: 'forward' | 'backward'): Wish[] {
  const lags = fewestMoves(
    top.optimum().graph,
    Math.max(periodPs, top.optimum().periodPs) - overheadPs(top.design.target),
    lean,
  );
  if (!lags) return [];
  const lagOf = (node: Node): number => lags[vertexOf(node)];
  const nodesOf = groupBy<Instance, Node>(top.circuit.nodes, ({ site }) => site.instance);
  const wishes = top.elaboration().instances.flatMap(({ instance, unit, scope }) => {
    const nodes = nodesOf.get(instance) ?? [];
    const logic = nodes.filter((node) => !isWiring(node) && node.value === undefined);
    // Its parent can move registers across plain logic as a whole.
    const isRigid = logic.every((node) => node.op !== 'register' && lagOf(node) === lagOf(logic[0]));
    if (!instance.parent || unit.kind !== 'module' || isRigid) return [];
    const held = logic.some(({ op }) => op === 'register')
      ? 0
      : Math.min(...logic.map((node) => Math.abs(lagOf(node))));
    return unit.ports.flatMap((port) => {
      const signal = port && scope.own(port);
      if (signal?.kind !== 'signal' || signal.net.id < 0 || Math.abs(lagOf(signal.net)) <= held) return [];
      const isOutput = signal.direction === 'output';
      return [
        {
          unit,
          way: lagOf(signal.net) > 0 === isOutput ? ('in' as const) : ('out' as const),
          name: signal.name,
          isOutput,
        },
      ];
    });
  });
  return [...groupBy(wishes, ({ unit, way }) => `${way} ${unit.name.name}`).values()]
    .map((own) => ({
      child: own[0].unit,
      way: own[0].way,
      ports: [...groupBy(own, ({ name }) => name).values()].map(([port]) => port),
    }))
    .sort((a, b) => b.way.localeCompare(a.way));
}

/** Every instance of a module in the workspace; undefined if there is one that could not be updated. */
function sitesOf(
  child: Unit,
  top: ModuleAnalysis,
): { parent: ModuleAnalysis; bench: Workbench; sites: Site[] }[] | undefined {
  const { design } = top;
  const { name } = child.name;
  const parents = design.hierarchy.parentsOf(child);
  const below = [top, ...top.descendants()];
  const found = parents.map((unit) => {
    const parameters = design.hierarchy.usesOf(child).find((use) => use.parent === unit)?.parentParameters;
    const parent = below.find((module) => module.unit === unit) ?? design.module(unit, parameters);
    if (isTestBench(unit) || parent.faults().length > 0) return undefined;
    const bench = benchFor(parent);
    const own = parent.editable().placed.filter((placed) => placed.unit === child);
    const sites = [...groupBy(own, ({ item }) => item).values()].map(([placed]) => ({ placed, bench }));
    // One in a branch that is not taken, or under an `ifdef`, would be left as it is.
    const mentions = bench.text.tokens.filter(({ image }) => image === name).length;
    return mentions === sites.length && sites.every(({ placed }) => placed.item.instances[0].connections.length > 0)
      ? { parent, bench, sites }
      : undefined;
  });
  const files = new Set([child, ...parents].map(({ span }) => span.file.path));
  const isNamedElsewhere = design.sources.index
    .find('instantiates', name, child.span.file.path)
    .some((file) => !files.has(file));
  return found.every((each) => each !== undefined) && !isNamedElsewhere ? found : undefined;
}

function latencyNote({ child, way }: Wish, ports: Port[]): string {
  const names = listed(ports.map(({ name }) => quoted(name)));
  return `The latency of '${child.name.name}' changes: a register at ${names} moves ${way === 'in' ? 'into' : 'out of'} it. Every instance in the workspace is updated.`;
}

function grant(wish: Wish, top: ModuleAnalysis): Draft | undefined {
  const child = top.descendants().find(({ unit }) => unit === wish.child);
  const parents = child && child.unit.span.origin === 'typed' ? sitesOf(wish.child, top) : undefined;
  if (!child || !parents || child.faults().length > 0) return undefined;
  const bench = benchFor(child);
  const moved = (wish.way === 'in' ? moveIn : moveOut)(
    wish.ports,
    bench,
    parents.flatMap(({ sites }) => sites),
  );
  if (moved.length === 0) return undefined;
  const changes: FileChange[] = [];
  for (const [{ path: file, text: oldText }, benches] of groupBy(
    [bench, ...parents.map((each) => each.bench)],
    ({ text }) => text.file,
  )) {
    const edits = benches.map((each) => each.finish());
    if (!edits.every((each) => each !== undefined)) return undefined;
    changes.push({ file, oldText, newText: applyEdits(oldText, edits.flat()) });
  }
  const draft = draftOf(top, changes, {
    edited: parents.map(({ parent }) => parent.unit),
    notes: [latencyNote(wish, moved)],
  });
  return findFault(draft) ? undefined : draft;
}

/**
 * Moves registers across ports, into the modules whose logic wants them. `opened` names those that took one: their
 * own boundary no longer holds. This alone gains nothing; each module has to be retimed after it.
 */
export function crossPorts(
  top: ModuleAnalysis,
  periodPs: number,
  lean: 'forward' | 'backward',
): { draft: Draft; opened: Set<string> } {
  let draft = emptyDraft(top);
  const opened = new Set<string>();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { after } = draft;
    let granted: Draft | undefined;
    const wish = wishesOf(after, periodPs, lean).find((each) => (granted = grant(each, after)));
    if (!wish || !granted) break;
    if (wish.way === 'in') opened.add(wish.child.name.name);
    draft = followedBy(draft, granted);
  }
  return { draft, opened };
}
