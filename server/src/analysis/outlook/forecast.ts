// "What would help": each transformation's gain as the solver sees it. Nothing is written or proved until a row is opened.
import { fullName, registerBits, registerOf, registersOf, type Node } from '../../circuit/circuit';
import { legalMoves } from '../../moves/bounds';
import { MoveSpace, vertexOf } from '../../moves/moveSpace';
import { findPins } from '../../moves/pins';
import type { EditRequest } from '../../protocol/edits';
import type { Forecast, Remedy } from '../../protocol/report';
import { fewestMoves } from '../../retime/leastPeriod';
import { entryOf } from '../../support/collections';
import { stronglyConnected } from '../../support/components';
import { textOf } from '../../support/source';
import { abridged, counted, listed, quoted } from '../../support/wording';
import { findAll } from '../../syntax/walk';
import { overheadPs } from '../../timing/target';
import { controlsOf } from '../../transform/stages/controls';
import { resetGuardsOf } from '../../transform/stages/copying';
import { cellLoopsIn } from '../../transform/stages/cellArrays';
import { isRefusal, type Draft } from '../editing/draft';
import { variableOf } from '../editing/stages/droppingReset';
import { forecastFlattening } from '../editing/loops/flattening';
import { pipelineControlsOf } from '../editing/stages/pipelining';
import { forecastPrecomputation } from '../editing/loops/precomputing';
import { cellCount, planSystolic } from '../editing/stages/skewing';
import { clockToSlow } from '../editing/stages/slowing';
import { bestSplit, orRefusal, slowOperatorsOf, SPLIT_GAIN } from '../editing/stages/spreading';
import { toNs } from '../figures';
import { pinsInTheWay } from './limits';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { findNamedPins } from '../namedPins';
import { reachOf, reachWith, type Reach } from './reach';

const STAGE_COUNTS = [1, 2, 3, 4, 6, 8];
const MAX_STAGE_ROWS = 4;
const FACTORS = [2, 3, 4];
const MAX_PINS_TRIED = 3;
/** Some rows come from writing an edit and timing it. That is done up to this many nodes. */
const MAX_NODES_TRIED = { quick: 600, thorough: 20_000 };

export type Effort = keyof typeof MAX_NODES_TRIED;

type Row = Pick<Remedy, 'title' | 'request'> & Partial<Pick<Remedy, 'latency' | 'streams'>> & { reach: Reach };

class Forecaster {
  readonly ruledOut: string[] = [];
  private readonly retimedPs: number;

  constructor(
    private readonly module: ModuleAnalysis,
    private readonly triesEdits: boolean,
  ) {
    this.retimedPs = module.optimum().periodPs;
  }

  rows(): Row[] {
    return [
      this.retiming(),
      ...this.releases(),
      ...(this.triesEdits ? this.shorterLoops() : []),
      ...this.unless('', () => this.droppedReset()),
      ...this.unless('Pipelining', () => this.stages()),
      ...this.unless('C-slow', () => this.slowDowns()),
      ...this.unless('', () => this.systolic()),
    ];
  }

  /** A transformation that is refused gives no rows; if it has a name, the reason is kept. */
  private unless(name: string, work: () => Row[]): Row[] {
    const rows = orRefusal(work);
    if (!isRefusal(rows)) return rows;
    if (name) this.ruledOut.push(`${name} is ruled out. ${rows.reason}`);
    return [];
  }

  private beats(periodPs: number, otherPs = this.retimedPs): boolean {
    return periodPs < otherPs * (1 - this.module.design.target.noise);
  }

  /** Each row that is faster than all before it. */
  private improving(rows: Iterable<Row>, most = Infinity): Row[] {
    const kept: Row[] = [];
    for (const row of rows) {
      if (this.beats(row.reach.periodPs, kept.at(-1)?.reach.periodPs)) kept.push(row);
      if (kept.length >= most) break;
    }
    return kept;
  }

  private retiming(): Row {
    const { module, retimedPs } = this;
    const gains = this.beats(retimedPs, module.timing().periodPs);
    const bits = (): number =>
      gains ? reachOf(module, module.optimum().graph).registerBits() : registerBits(module.circuit);
    return {
      title: 'Retime',
      request: { kind: 'retime' },
      reach: { periodPs: gains ? retimedPs : module.timing().periodPs, registerBits: bits },
    };
  }

  private shorterLoops(): Row[] {
    const { module } = this;
    const rowOf = (title: string, request: EditRequest, draft: Draft | undefined): Row[] => {
      if (!draft || !this.beats(draft.after.timing().periodPs)) return [];
      const { timing, circuit } = draft.after;
      return [{ title, request, reach: { periodPs: timing().periodPs, registerBits: () => registerBits(circuit) } }];
    };
    const hasLoop = module.loops().some(Boolean);
    return [
      ...rowOf('Precompute', { kind: 'precompute' }, hasLoop ? forecastPrecomputation(module) : undefined),
      ...rowOf('Flatten XOR logic', { kind: 'flatten' }, forecastFlattening(module)),
    ];
  }

  private releases(): Row[] {
    const { module } = this;
    const inTheWay = pinsInTheWay(module, module.optimum())?.nodes ?? [];
    if (inTheWay.length === 0) return [];
    const timing = module.timing();
    // Under the textbook model no pin is guessed, so those that remain are there by rule.
    const firm = findPins({ ...timing, target: { ...timing.target, textbook: true } }, findNamedPins(module));
    const rows = inTheWay
      .filter((node) => !node.site.instance.parent && (!firm.has(node) || /retime = "off"/.test(String(node.pin))))
      // A RAM's slow output would stay, wherever its register went.
      .filter((node) => !/\bRAM\b/.test(module.pins().get(node) ?? ''))
      .slice(0, MAX_PINS_TRIED)
      .map((node): Row => {
        const others = new Map(
          [...module.pins()].filter(([each]) => each !== node && !(each.op === 'wire' && each.inputs[0] === node)),
        );
        const graph = legalMoves(timing, others, module.design.boundary).graph(module.optimum().clock);
        return {
          title: `Release '${fullName(node)}', then retime`,
          request: { kind: 'releaseAndRetime', node: node.id },
          reach: reachOf(module, graph),
        };
      });
    return rows.filter(({ reach }) => this.beats(reach.periodPs));
  }

  /** Data that only passes through needs no reset; a flag or a loop does. */
  private droppedReset(): Row[] {
    const { module } = this;
    const { circuit, design } = module;
    const { reset } = controlsOf(circuit);
    if (!reset) return [];
    const looped = new Set(
      stronglyConnected(circuit.nodes, ({ inputs }) => inputs)
        .filter((group) => group.length > 1)
        .flat(),
    );
    const candidates = registersOf(circuit).filter(
      (node) =>
        node.width > 1 &&
        !node.site.instance.parent &&
        !looped.has(node) &&
        resetGuardsOf(node, reset.port).includes(true),
    );
    const { structure } = module.timing();
    const spaceWithout = (dropped: Node[]): MoveSpace =>
      new MoveSpace(circuit, {
        boundary: design.boundary,
        isFixed: (node) => module.pins().has(node),
        isConstant: ({ value }) => value !== undefined,
        classOf(node) {
          const isReset = dropped.includes(node) ? resetGuardsOf(node, reset.port) : [];
          const register = {
            ...registerOf(node),
            guards: registerOf(node).guards.filter((_, index) => !isReset[index]),
          };
          return structure.classOf({
            ...node,
            register,
            inputs: node.inputs.filter((_, index) => !isReset[index - 2]),
          });
        },
      });
    if (candidates.length === 0) return [];
    const { clock } = module.optimum();
    const space = spaceWithout(candidates);
    const graph = space.graph(clock);
    const { periodPs } = reachOf(module, graph);
    const lags = this.beats(periodPs) && fewestMoves(graph, periodPs - overheadPs(design.target), 'forward');
    if (!lags) return [];
    const moving = space.links.flatMap(({ from, to, registers }) =>
      registers.filter(
        (_, index) => index < lags[vertexOf(from)] || index >= registers.length + (to ? lags[vertexOf(to)] : 0),
      ),
    );
    const names = new Set(candidates.filter((node) => moving.includes(node)).map(variableOf));
    const dropped = candidates.filter((node) => names.has(variableOf(node)));
    const reach = reachOf(module, spaceWithout(dropped).graph(clock));
    const request: EditRequest = { kind: 'dropReset', nodes: dropped.map(({ id }) => id) };
    return this.beats(reach.periodPs)
      ? [{ title: `Drop the reset of ${listed([...names].map(quoted), 3)}`, request, reach }]
      : [];
  }

  /** The module with its slowest adders or multipliers split, and how to say so. */
  private finer(
    periodPs: number,
    where: 'own' | 'below',
    reachPs: (version: ModuleAnalysis) => number,
  ): { version: ModuleAnalysis; phrase: string } | undefined {
    const { module } = this;
    if (!this.triesEdits) return undefined;
    const slow = slowOperatorsOf(module, periodPs, where);
    const version = bestSplit(module, slow, reachPs)?.after;
    const texts = [...new Set([...slow.values()].flat().map(({ site }) => textOf(site.span)))];
    const what = texts.length === 1 ? quoted(abridged(texts[0], 24)) : `${texts.length} operators`;
    return version && { version, phrase: `, splitting ${what}` };
  }

  /** Rows for a series of sizes, then for the same with operators split, where that gains more. */
  private series(
    sizes: number[],
    most: number,
    where: 'own' | 'below',
    rowOf: (size: number, version: ModuleAnalysis, split: boolean) => Row,
  ): Row[] {
    const { module } = this;
    const floorPs = rowOf(sizes[sizes.length - 1], module, false).reach.periodPs;
    const plain: Row[] = [];
    for (const size of sizes) {
      if (plain.length >= most || !this.beats(floorPs, plain.at(-1)?.reach.periodPs)) break;
      const row = rowOf(size, module, false);
      if (this.beats(row.reach.periodPs, plain.at(-1)?.reach.periodPs)) plain.push(row);
    }
    const bestPs = plain.at(-1)?.reach.periodPs ?? this.retimedPs;
    const finer =
      plain.length < most
        ? this.finer(bestPs, where, (version) => rowOf(sizes[1], version, true).reach.periodPs)
        : undefined;
    // Only beside rows that split does a row have to forbid it.
    const unqualified = plain.map((row) => ({ ...row, request: { ...row.request, split: undefined } }));
    if (!finer) return unqualified;
    const split = sizes
      .slice(0, most)
      .map((size) => rowOf(size, finer.version, true))
      .filter(({ reach }) => reach.periodPs <= SPLIT_GAIN * bestPs)
      .map((row) => ({ ...row, title: row.title + finer.phrase }));
    return split.length === 0 ? unqualified : [...plain, ...this.improving(split, Math.max(2, most - plain.length))];
  }

  private stages(): Row[] {
    const controls = pipelineControlsOf(this.module);
    return this.series(STAGE_COUNTS, MAX_STAGE_ROWS, 'own', (stages, version, split) => ({
      title: counted(stages, 'more stage'),
      request: { kind: 'pipeline', stages, split },
      latency: stages,
      reach: reachWith(version, { stages, factor: 1 }, controls),
    }));
  }

  /** Without a loop, pipelining does as much for a single stream; unless that is ruled out. */
  private slowDowns(): Row[] {
    const { module } = this;
    if (!module.loops().some(Boolean) && (this.ruledOut.length === 0 || registerBits(module.circuit) === 0)) return [];
    clockToSlow(module);
    return this.series(FACTORS, FACTORS.length, 'below', (factor, version, split) => ({
      title: `C-slow by ${factor}`,
      request: { kind: 'cslow', factor, split },
      streams: factor,
      reach: reachWith(version, { stages: 0, factor }),
    }));
  }

  private systolic(): Row[] {
    const { module } = this;
    const hasLoops = findAll(module.unit, 'generateFor').length > 0;
    const plan = hasLoops && cellLoopsIn(module.text()).length > 0 ? planSystolic(module) : undefined;
    if (!plan) return [];
    const [{ factor, lateBy }] = plan.skews;
    const stages = lateBy === undefined ? 0 : cellCount(module, plan.array.loop) + lateBy;
    const reach = reachWith(module, { stages, factor });
    const title = `Systolic form${factor > 1 ? `, slowed by ${factor}` : ''}`;
    const gains = this.beats(reach.periodPs, module.timing().periodPs);
    return gains ? [{ title, request: { kind: 'systolic' }, latency: stages, streams: factor, reach }] : [];
  }
}

const forecasts = { quick: new WeakMap<ModuleAnalysis, Forecast>(), thorough: new WeakMap<ModuleAnalysis, Forecast>() };

/** Retiming always comes first, gain or no gain. Every other row is faster than it. */
export function forecastOf(module: ModuleAnalysis, effort: Effort = 'thorough'): Forecast {
  return entryOf(forecasts[effort], module, () => {
    const fits = (most: number): boolean => module.circuit.nodes.length <= most;
    const forecaster = new Forecaster(module, fits(MAX_NODES_TRIED[effort]));
    const rows = forecaster.rows().map(({ title, request, latency = 0, streams = 1, reach }) => ({
      title,
      period: toNs(reach.periodPs),
      latency,
      streams,
      registerBits: reach.registerBits(),
      request,
    }));
    return {
      rows,
      ruledOut: forecaster.ruledOut,
      ...(!fits(MAX_NODES_TRIED[effort]) && fits(MAX_NODES_TRIED.thorough) && { isAbridged: true }),
    };
  });
}
