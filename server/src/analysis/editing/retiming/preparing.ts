import { consumersOf, isSource, type Node } from '../../../circuit/circuit';
import { splitClears } from '../../../rewrite/preparing/clears';
import { peelGeneratedStages } from '../../../rewrite/preparing/generatedStages';
import { spanInTop } from '../../../rewrite/reading/blindSpots';
import { drawFromDelayInstances } from '../../../rewrite/ports/delayInstances';
import { peelDelayLines } from '../../../rewrite/preparing/delayLines';
import { splitRows } from '../../../rewrite/preparing/elements';
import { exposeEnables } from '../../../rewrite/preparing/enables';
import { splitGenerateChains } from '../../../rewrite/preparing/generateChains';
import { hoistTemporaries } from '../../../rewrite/preparing/hoisting';
import { inlineCalls } from '../../../rewrite/preparing/inlining';
import { extractNextStates, type Dissolved } from '../../../rewrite/preparing/nextState';
import { freeOutputs } from '../../../rewrite/preparing/outputs';
import { regroupChains, type Grouping } from '../../../rewrite/preparing/regrouping';
import { Workbench, type Focus, type Preparation, type Step } from '../../../rewrite/preparing/workbench';
import { entryOf, lazy } from '../../../support/collections';
import { applyEdits, contains } from '../../../support/source';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { throughPs } from './delays';
import { draftOf, emptyDraft, type Draft } from '../draft';
import { draftOfEdits } from '../tidying';

/** How far a module's text may be reshaped before its registers move. */
export interface Recipe {
  freesOutputs?: boolean;
  inlines?: boolean;
  grouping?: Grouping;
  dissolved?: Dissolved;
}

/** A module with other text, and the same behaviour. */
export interface Prepared {
  /** From the top module as it was. */
  draft: Draft;
  module: ModuleAnalysis;
  steps: Step[];
}

/** Registers that can be brought into a path, on each side of it. */
const NEAR_LAYERS = 8;

export function passesOf({ freesOutputs, inlines, grouping, dissolved = 'none' }: Recipe): Preparation[] {
  return [
    ...(freesOutputs ? [freeOutputs] : []),
    ...[0, 1, 2].map(drawFromDelayInstances),
    ...[
      splitClears,
      peelDelayLines,
      peelGeneratedStages,
      splitRows,
      exposeEnables,
      splitGenerateChains,
      hoistTemporaries(0),
      hoistTemporaries(1),
    ],
    ...(inlines ? [inlineCalls, hoistTemporaries(2)] : []),
    ...(grouping ? [regroupChains(grouping)] : []),
    extractNextStates(dissolved),
  ];
}

const EVERYWHERE: Focus = { isChosen: () => true, isSlow: () => true, isNear: () => true };

export const benchFor = (module: ModuleAnalysis): Workbench => new Workbench(module.editable(), EVERYWHERE);

/** `top` after one pass over all of `module`; undefined where the pass has nothing to do. */
export function draftOfPass(top: ModuleAnalysis, module: ModuleAnalysis, pass: Preparation): Draft | undefined {
  const bench = benchFor(module);
  pass(bench);
  const edits = bench.steps.length > 0 ? bench.finish() : undefined;
  return edits && draftOfEdits(top, module, edits);
}

function registersNear(slow: Node[], module: ModuleAnalysis): Set<Node> {
  const consumers = consumersOf(module.circuit);
  const near = new Set<Node>();
  for (const nextOf of [(node: Node): Node[] => node.inputs, (node: Node): Node[] => consumers[node.id]]) {
    const reached = new Set(slow);
    let front = slow;
    for (let layer = 0; layer < NEAR_LAYERS && front.length > 0; layer++) {
      const [logic, registers] = [[...front], new Array<Node>()];
      for (const node of logic)
        for (const next of nextOf(node))
          if (reached.size < reached.add(next).size) (isSource(next) ? registers : logic).push(next);
      front = registers.filter(({ op }) => op === 'register');
      for (const register of front) near.add(register);
    }
  }
  return near;
}

/** Runs preparations on one module. Each text that they come to is read once. */
export class Preparer {
  readonly untouched: Prepared;
  private readonly drafts = new Map<string, Draft>();
  private readonly foci = new Map<ModuleAnalysis, Omit<Focus, 'isChosen'>>();

  /** A path is slow if it is longer than `share` of the module's longest. */
  constructor(
    private readonly top: ModuleAnalysis,
    private readonly module: ModuleAnalysis,
    private readonly share: number,
  ) {
    this.untouched = { draft: emptyDraft(top), module, steps: [] };
  }

  get versions(): number {
    return this.drafts.size;
  }

  /** `chosen` are the keys of the steps that may be taken; by default, all. */
  run(passes: Preparation[], chosen?: ReadonlySet<string>, start = this.untouched): Prepared {
    return passes.reduce((prepared, pass) => this.apply(pass, prepared, chosen) ?? prepared, start);
  }

  private apply(
    pass: Preparation,
    { module, steps }: Prepared,
    chosen: ReadonlySet<string> | undefined,
  ): Prepared | undefined {
    const focus = entryOf(this.foci, module, () => this.focusOn(module));
    const bench = new Workbench(module.editable(), { ...focus, isChosen: (key) => chosen?.has(key) ?? true });
    pass(bench);
    const edits = bench.steps.length > 0 ? bench.finish() : undefined;
    if (!edits) return undefined;
    const { path: file, text: oldText } = this.module.unit.span.file;
    const newText = applyEdits(module.unit.span.file.text, edits);
    const draft = entryOf(this.drafts, newText, () =>
      draftOf(this.top, [{ file, oldText, newText }], { edited: [this.module.unit] }),
    );
    const prepared = module.in(draft.after.design);
    return prepared?.faults().length === 0 ? { draft, module: prepared, steps: [...steps, ...bench.steps] } : undefined;
  }

  private focusOn(module: ModuleAnalysis): Omit<Focus, 'isChosen'> {
    const slow = lazy((): Node[] => {
      const { clocks, periodPs } = module.timing();
      return module.circuit.nodes.filter(
        (node) => !isSource(node) && clocks.some((clock) => throughPs(clock, node) > this.share * periodPs),
      );
    });
    const spans = lazy(() => [...new Set(slow().map(spanInTop))]);
    const near = lazy(() => registersNear(slow(), module));
    return {
      isSlow: (span) => spans().some((each) => contains(span, each)),
      isNear: (register) => near().has(register),
    };
  }
}
