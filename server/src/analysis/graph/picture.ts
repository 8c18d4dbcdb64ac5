import { createHash } from 'node:crypto';
import { vertexOf } from '../../moves/moveSpace';
import type { Item, Picture, Wire } from '../../protocol/graph';
import { lagText, textWidth } from '../../protocol/graphText';
import { entryOf } from '../../support/collections';
import { counted } from '../../support/wording';
import { placeOf, toNs } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { writtenArrangement } from './arrangement';
import { columnsOf } from './columns';
import { excerptOf, factsOf, mentionOf, nameOf, shortened, spanOf, symbolOf } from './labels';
import { layOut, type Box } from './layout/layOut';
import { GRID } from './layout/rows';
import { isLogic, type Cell } from './netlist';
import type { Figure, Scene } from './scene';

/** What an item says, before it has a size and a place. */
type Content = Omit<Item, 'x' | 'y' | 'width' | 'height' | 'room'>;

const shapes = new WeakMap<ModuleAnalysis, string>();

/** The same for two versions of a module whose node ids mean the same. */
export function shapeOf(module: ModuleAnalysis): string {
  return entryOf(shapes, module, () => {
    const nodes = module.circuit.nodes.map(({ op, inputs }) => `${op}${inputs.map(({ id }) => id).join()}`);
    return createHash('sha256').update(nodes.join(' ')).digest('hex').slice(0, 16);
  });
}

function hiddenAround({ cells }: Figure, { figureOf }: Scene): Item['hidden'] {
  const count = (others: Cell[]): number => new Set(others.filter((cell) => !figureOf.has(cell))).size;
  return {
    inputs: count(cells.flatMap(({ inputs }) => inputs.map(({ from }) => from))),
    outputs: count(cells.flatMap(({ outputs }) => outputs.map(({ to }) => to))),
  };
}

function contentOf(figure: Figure, scene: Scene, limiting: Set<Cell>): Content {
  const { netlist } = scene;
  const { module } = netlist;
  const { cells, folded } = figure;
  const isLimit = cells.some((cell) => limiting.has(cell));
  if (folded?.parent) {
    const { path, parent } = folded;
    const inside = netlist.cells.filter(({ node }) => node.site.instance.path.startsWith(path));
    const count = (kind: Cell['kind']): string => counted(inside.filter((cell) => cell.kind === kind).length, kind);
    return {
      key: `instance ${path}`,
      kind: 'instance',
      title: path.slice(0, -1),
      place: placeOf(parent.span),
      symbol: shortened(folded.module, 20),
      name: shortened(path.slice(parent.instance.path.length, -1)),
      bits: 0,
      isLimit,
      instance: path,
      excerpt: excerptOf(parent.span),
      facts: [`instance of ${folded.module}`, count('operator'), count('register')],
      hidden: { inputs: 0, outputs: 0 },
    };
  }
  const [cell] = cells;
  const { node } = cell;
  const { earliest, latest } = module.lagRanges();
  const finite = (lag: number): number | null => (Number.isFinite(lag) ? lag : null);
  const moving: Partial<Content> = {
    node: node.id,
    range: [finite(earliest[vertexOf(node)]), finite(latest[vertexOf(node)])],
  };
  return {
    ...mentionOf(cell, netlist),
    ...(isLogic(cell) ? moving : {}),
    symbol: symbolOf(cell),
    name: nameOf(cell),
    bits: node.width,
    pin: cell.control ? undefined : module.pins().get(node),
    isLimit,
    instance: (cell.control?.registers[0] ?? node).site.instance.path,
    excerpt: excerptOf(spanOf(cell)),
    facts: factsOf(cell, netlist),
    hidden: hiddenAround(figure, scene),
  };
}

function sizeOf({ kind, symbol, name, range }: Content, pins: number): Pick<Item, 'width' | 'height' | 'room'> {
  const pinned = 2 * GRID * pins + 6;
  const inside = Math.ceil(textWidth(symbol, 'symbol') / 2) * 2;
  const [width, height] = {
    register: [8, 32],
    input: [inside + 18, 20],
    output: [inside + 18, 20],
    control: [inside + 14, 20],
    join: [22, Math.max(22, pinned)],
    operator: [Math.max(36, inside + 10), Math.max(36, pinned)],
    block: [inside + 16, Math.max(44, pinned)],
    instance: [inside + 24, Math.max(44, pinned)],
  }[kind];
  // The widest lag that it may come to show.
  const caption = kind === 'operator' && range ? textWidth(lagText(range[0] === range[1] ? 0 : -1, range), 'small') : 0;
  return { width, height, room: Math.ceil(Math.max(width, 30, textWidth(name, 'name'), caption)) + 4 };
}

/** The pairs of cells that follow each other on a way, as `from to` in figures. */
function stepsAlong(cells: Cell[], { figureOf }: Scene): Set<string> {
  return new Set(cells.slice(1).map((cell, index) => `${figureOf.get(cells[index])} ${figureOf.get(cell)}`));
}

/** The limit's cells; a loop's in order, with the first again at the end. */
function limitingCells({ limit, netlist }: Scene): Cell[] {
  const { kind, nodes } = limit;
  const cells = nodes.flatMap((node, index) => {
    const driver = nodes[(index + nodes.length - 1) % nodes.length];
    const control = kind === 'loop' && node.inputs[0] !== driver ? netlist.controlAt(node, driver) : undefined;
    return [control ?? [], netlist.cellOf(node) ?? []].flat();
  });
  if (kind === 'loop') return [...cells, ...cells.slice(0, 1)];
  // Too few registers are the fault of no one operator: the message names the two ends.
  const ends = cells.filter((cell) => !isLogic(cell));
  return kind === 'latency' && ends.length > 1 ? ends : cells;
}

export function pictureOf(scene: Scene): Picture {
  const { netlist, clock, figures, lines, limit } = scene;
  const { module } = netlist;
  const { target } = module.design;
  const limiting = limitingCells(scene);
  const limitingSet = new Set(limiting);
  const columns = columnsOf(scene);
  const sized = figures.map((figure, index) => {
    const content = contentOf(figure, scene, limitingSet);
    return { ...content, ...sizeOf(content, lines.filter(({ to }) => to === index).length) };
  });
  const boxes = sized.map(({ kind, name, width, height, room, hidden, bits, place, pin, range }, index): Box => {
    const isBranch = lines.some(({ to, connections }) => to === index && connections[0].from.outputs.length > 1);
    const before = kind === 'input' ? 0 : (isBranch && kind !== 'register') || hidden.inputs > 0 ? 21 : 9;
    const after = figures[index].cells[0].outputs.length === 0 ? 0 : Math.max(20, textWidth(String(bits), 'small') + 8);
    // The name of a register that moves here needs room too.
    const spare = !scene.isLarge && range && range[0] !== range[1] ? 18 : pin === undefined ? 0 : 6;
    return {
      column: columns[index],
      width,
      turn: place.range.start.line * 1000 + place.range.start.character,
      above: height / 2 + (scene.isLarge ? (name ? 16 : 6) : kind === 'operator' && name ? 28 : 18),
      below: height / 2 + 15,
      left: Math.max(room / 2, width / 2 + before),
      right: Math.max(room / 2, width / 2 + after + spare),
    };
  });
  const [main, loop] = [scene.spine, limit.kind === 'loop' ? limiting : []].map((cells) => stepsAlong(cells, scene));
  const { width, height, middles, routes, junctions, gaps } = layOut(
    boxes,
    lines.map(({ from, to }) => ({ from, to, isMain: main.has(`${from} ${to}`) })),
  );
  const wires = lines.map(({ from, to, connections }, index): Wire => ({
    from,
    to,
    ...routes[index],
    bits: Math.max(...connections.map(({ bits }) => bits)),
    isFeedback: columns[to] <= columns[from],
    isControl: connections.every(({ isControl }) => isControl),
    isLimit: loop.has(`${from} ${to}`),
  }));
  const requiredPs = module.requiredPs(clock);
  const fault = module.faults().at(0);
  const { clocks } = module.timing();
  return {
    kind: 'picture',
    module: module.name,
    shape: shapeOf(module),
    target: target.name,
    unit: target.textbook ? 'levels' : 'ns',
    clock: clock.domain.name,
    clocks: clocks.map(({ domain, periodPs }) => ({ name: domain.name, period: toNs(periodPs) })),
    required: requiredPs === undefined ? undefined : toNs(requiredPs),
    deadline: toNs(scene.deadlinePs),
    leastPeriod: toNs(module.optima()[clocks.indexOf(clock)].periodPs),
    limit: { kind: limit.kind, message: limit.message },
    fault: fault && { message: fault.message, place: placeOf(fault.span) },
    coverage: {
      drawn: scene.figureOf.size,
      total: netlist.cells.filter(
        (cell) => cell.kind !== 'input' || cell.outputs.length > 0 || scene.figureOf.has(cell),
      ).length,
      isLarge: scene.isLarge,
      fitsWhole: scene.fitsWhole,
    },
    width,
    height,
    items: sized.map((item, index) => ({ ...item, x: middles[index][0], y: middles[index][1] })),
    wires,
    junctions,
    gaps,
    rows: [[0, height]],
    written: writtenArrangement(scene),
  };
}
