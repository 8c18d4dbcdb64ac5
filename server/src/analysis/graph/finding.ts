import { fullName, type Node } from '../../circuit/circuit';
import type { Mentions } from '../../protocol/graph';
import type { Position } from '../../protocol/places';
import type { SourceFile, Span } from '../../support/source';
import { mentionOf, titleOf } from './labels';
import type { Cell, Netlist } from './netlist';

const MAX_MENTIONS = 12;
/** Each instance of a module has its own cell for a place in the text, and the view picks one that it draws. */
const MAX_COPIES = 64;

/** Signals and expressions that hold `text`, the closest first. */
export function search(netlist: Netlist, text: string): Mentions {
  const wanted = text.trim().toLowerCase();
  const found: { cell: Cell; title: string; rank: number }[] = [];
  const consider = (cell: Cell | undefined, title: string, name: string, penalty: number): void => {
    if (!cell || !wanted || !title.toLowerCase().includes(wanted)) return;
    const own = name.toLowerCase();
    found.push({ cell, title, rank: penalty + (own === wanted ? 0 : own.startsWith(wanted) ? 1 : 2) });
  };
  for (const node of netlist.module.circuit.nodes) {
    const cell = netlist.cellOf(node);
    if (node.name !== undefined) consider(cell, fullName(node) ?? '', node.name, cell?.node === node ? 0 : 0.5);
  }
  for (const cell of netlist.cells) if (cell.kind === 'operator') consider(cell, titleOf(cell), '', 1);
  found.sort((a, b) => a.rank - b.rank || a.title.length - b.title.length);
  const best = new Map<Cell, string>();
  const names = new Set<string>();
  for (const { cell, title, rank } of found) {
    if (best.size === MAX_MENTIONS) break;
    // Each assignment to a variable bears its name too.
    if (best.has(cell) || (rank < 3 && names.has(title))) continue;
    best.set(cell, title);
    names.add(title);
  }
  return { kind: 'mentions', mentions: [...best].map(([cell, title]) => ({ ...mentionOf(cell, netlist), title })) };
}

function offsetAt(file: SourceFile, { line, character }: Position): number {
  let start = 0;
  for (let passed = 0; passed < line && start < file.text.length; passed++) start = file.nextLineStart(start);
  return Math.min(start + character, file.lineEnd(start));
}

/** The cells at a place in the text: an operator's sign, else a signal's name, else the least expression around it. */
export function locate(netlist: Netlist, path: string, position: Position): Mentions {
  const { instances, circuit } = netlist.module.elaboration();
  const file = instances.find(({ unit }) => unit.span.file.path === path)?.unit.span.file;
  if (!file) return { kind: 'mentions', mentions: [] };
  const offset = offsetAt(file, position);
  const holds = (span: Span): boolean => span.file.path === path && span.start <= offset && offset <= span.end;
  const here = new Set(instances.filter(({ unit }) => holds(unit.span)).map(({ instance }) => instance));
  const nodes = circuit.nodes.filter((node) => here.has(node.site.instance) && netlist.cellOf(node));
  const [before, after] = [file.text.slice(Math.max(0, offset - 200), offset), file.text.slice(offset, offset + 200)];
  const word = `${/[\w$]*$/.exec(before)?.[0]}${/^[\w$]*/.exec(after)?.[0]}`;
  const least = (candidates: Node[]): Node[] => {
    const sizeOf = ({ site: { span } }: Node): number => span.end - span.start;
    const size = candidates.reduce((fewest, node) => Math.min(fewest, sizeOf(node)), Infinity);
    return candidates.filter((node) => sizeOf(node) === size);
  };
  const named = word ? nodes.filter(({ name }) => name === word) : [];
  const choices = [
    named
      .filter((node) => netlist.cellOf(node)?.node === node)
      .sort((a, b) => a.op.length - b.op.length)
      .reverse(),
    named.reverse(),
    nodes.filter(({ site }) => site.operator && holds(site.operator.at) && offset < site.operator.at.end),
    least(nodes.filter(({ site }) => holds(site.span) && !/^(if|case)/.test(site.operator?.label ?? ''))),
  ];
  const cells = new Set(choices.find((choice) => choice.length > 0)?.flatMap((node) => netlist.cellOf(node) ?? []));
  return { kind: 'mentions', mentions: [...cells].slice(0, MAX_COPIES).map((cell) => mentionOf(cell, netlist)) };
}
