import { fullName, isWiring, type Node } from '../../../circuit/circuit';
import { vertexOf } from '../../../moves/moveSpace';
import type { Move, NewRegister } from '../../../protocol/edits';
import { simpleName } from '../../../rewrite/reading/blindSpots';
import type { Plan } from '../../../rewrite/moving/planner';
import { groupBy, largest, Partition, sumOf } from '../../../support/collections';
import { textOf } from '../../../support/source';
import { abridged, counted, listed, quoted } from '../../../support/wording';
import { placeOf } from '../../figures';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { describeNode } from '../../paths';

function lateness(cycles: number, hasEnable: boolean): string {
  if (cycles === 0) return 'in the same cycle';
  const count = counted(Math.abs(cycles), hasEnable ? 'enabled cycle' : 'cycle').replace(/^1 /, 'one ');
  return `${count} ${cycles > 0 ? 'late' : 'early'}`;
}

export function newRegistersOf(module: ModuleAnalysis, { added }: Plan): NewRegister[] {
  return added.map(({ name, source, cyclesLate, copyOf, hasEnable }) => {
    if (copyOf) {
      const old = `${copyOf.name === name ? 'the old ' : ''}\`${copyOf.name}\``;
      return { name, module: module.name, meaning: `${old}, ${lateness(copyOf.cyclesLate, hasEnable)}` };
    }
    const root = module.editable().rootAt(source);
    const span = root?.kind === 'load' ? root.register.value.span : source.site.span;
    const value = root?.kind === 'net' ? simpleName(root.signal) : abridged(textOf(span));
    return { name, module: module.name, meaning: `\`${value}\`, ${lateness(cyclesLate, hasEnable)}` };
  });
}

/** One for each operator that registers cross. Copies of one piece of text count once. */
export function movesOf(module: ModuleAnalysis, { lags, added, removed }: Plan, original = module): Move[] {
  const lagOf = (node: Node): number => lags[vertexOf(node)];
  const { space } = module.editable();
  const regions = new Partition(lags.length);
  for (const { from, to } of space.links)
    if (to && lagOf(from) * lagOf(to) > 0) regions.join(vertexOf(from), vertexOf(to));
  const regionOf = (node: Node): number => regions.find(vertexOf(node));
  const [gone, brought] = [removed.map((each) => ({ ...each, name: fullName(each.register) ?? '' })), added].map(
    (list) => groupBy<number, { name: string; crossed: Node }>(list, ({ crossed }) => regionOf(crossed)),
  );
  const crossed = module.circuit.nodes.filter((node) => lagOf(node) !== 0 && node.site.operator && !isWiring(node));
  return [...groupBy(crossed, ({ site }) => site.operator?.at).values()].map(([node]) => {
    const [from, to] = [gone, brought].map((names) => [...new Set(names.get(regionOf(node))?.map(({ name }) => name))]);
    const old = original === module ? node : likestTo(node, module, original);
    const place = placeOf(old?.site.operator?.at ?? original.unit.name.span);
    return { across: describeNode(old ?? node), place, node: old?.id, lag: lagOf(node), from, to };
  });
}

/** The operator in another text of a module that `node` stands for: the one that shares most of its words. */
export function likestTo(node: Node, own: ModuleAnalysis, other: ModuleAnalysis): Node | undefined {
  const wordsOf = ({ site }: Node): Set<string> => new Set(textOf(site.span).match(/[a-z0-9]+/gi));
  const words = wordsOf(node);
  const [twins, candidates] = [own, other].map(({ circuit }) => {
    const alike = circuit.nodes.filter(
      ({ op, site }) => op === node.op && site.operator && site.instance.path === node.site.instance.path,
    );
    const byLikeness = groupBy(alike, (each) => sumOf(wordsOf(each), (word) => (words.has(word) ? 1 : -1)));
    return (
      largest(byLikeness, ([likeness]) => likeness)?.[1].sort((a, b) => a.site.span.start - b.site.span.start) ?? []
    );
  });
  return candidates.at(twins.indexOf(node)) ?? candidates.at(0);
}

/** What a person who knows the old waveforms has to be told. */
export function shiftNotesOn({ shifted }: Plan, original: ModuleAnalysis): string[] {
  const known = shifted.filter(({ name }) => original.text().words.has(name));
  return [...groupBy(known, ({ cyclesLate }) => cyclesLate)].map(
    ([cycles, signals]) =>
      `${listed(
        signals.map(({ name }) => quoted(name)),
        6,
      )} ${signals.length === 1 ? 'keeps its name, but now comes' : 'keep their names, but now come'} ` +
      `${lateness(cycles, false)
        .replace(/late$/, 'later')
        .replace(/early$/, 'earlier')}.`,
  );
}
