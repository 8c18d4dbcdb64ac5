import { isSource } from '../../../circuit/circuit';
import type { EditRequest, Outcome } from '../../../protocol/edits';
import { largest } from '../../../support/collections';
import { counted, listed, quoted } from '../../../support/wording';
import { PS_PER_NS } from '../../../timing/target';
import { ModuleText } from '../../../rewrite/text/moduleText';
import { inEveryBranch } from '../../../transform/writing/branches';
import { controlsOf, resetIn, type Clock, type Controls } from '../../../transform/stages/controls';
import { handshakeIn } from '../../../transform/stages/handshakes';
import { writeStages, type Side, type Staging, type Start } from '../../../transform/stages/pipeline';
import { startsOf } from '../../../transform/stages/starts';
import { withoutInitialValues, withoutReleaseMarks } from '../../../transform/stages/tidying';
import { Refused } from '../../../transform/writing/refusals';
import type { Late } from '../../../verify/verdict';
import { timeText } from '../../figures';
import { instantiationsIn } from '../../reading/hierarchy';
import { lastLimitOf } from '../../outlook/limits';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { reachWith } from '../../outlook/reach';
import { findFault, type Comparison } from '../checking';
import { weightsOf } from '../retiming/delays';
import { draftOf, followedBy, gainText, isRefusal, needless, periodOf, type Draft } from '../draft';
import { finish, finishChanging } from '../finishing';
import { draftRetiming } from '../retiming/retimeModule';
import {
  bestSplit,
  byRule,
  changesOf,
  namesFor,
  orRefusal,
  proved,
  requireReadable,
  rereadIn,
  slowOperatorsOf,
  spread,
} from './spreading';

export const MAX_STAGES = 64;
/** The solver's count of stages is a floor; so many more are tried before giving up. */
const EXTRA_STAGES_TRIED = 2;
/** A period this near the solver's needs no second way of writing the stages. */
const NEAR_ENOUGH = 1.1;

type Request = EditRequest & { kind: 'pipeline' };

/** The controls that new stages would share. Throws `Refused` where a module cannot be pipelined. */
export function pipelineControlsOf(module: ModuleAnalysis): Controls {
  requireReadable(module);
  const { circuit } = module;
  if (circuit.outputs.every(({ value }) => value !== undefined)) throw new Refused('It has no outputs to delay.');
  const controls = controlsOf(circuit);
  const handshake = handshakeIn(circuit, controls.enable);
  if (handshake)
    throw new Refused(
      `'${handshake.offer}' and '${handshake.answer}' are a handshake, and later outputs would lose or repeat transfers. ` +
        'Pipeline the logic inside it as a module of its own, or C-slow it.',
    );
  return controls;
}

/** For a module with no state: an input that is meant to be a clock, or else a new port in the habit of the others. */
function clockToGain(module: ModuleAnalysis): Pick<Staging, 'clock' | 'newPort'> {
  const { circuit, design, unit } = module;
  const isUnread = (port: object): boolean => !circuit.nodes.some(({ inputs }) => inputs.some((each) => each === port));
  const idle = circuit.inputs.find((port) => port.width === 1 && /cl(oc)?k/i.test(port.name ?? '') && isUnread(port));
  if (idle?.name) return { clock: { port: idle.name, risingEdge: true } };
  const allInputs = (pattern: RegExp): boolean => circuit.inputs.every(({ name = '' }) => pattern.test(name));
  const port = namesFor(unit).get(allInputs(/_i$/) ? 'clk_i' : allInputs(/^i_/) ? 'i_clk' : 'clk');
  const isConnectedInOrder = design.hierarchy
    .parentsOf(unit)
    .flatMap(instantiationsIn)
    .filter((item) => item.module.name === module.name)
    .some(({ instances }) => instances.some(({ connections }) => connections.some(({ name }) => !name)));
  return { clock: { port, risingEdge: true }, newPort: isConnectedInOrder ? 'last' : 'first' };
}

class Pipeliner {
  private readonly controls: Controls;
  private readonly clocking: { clock: Clock } & Pick<Staging, 'newPort'>;
  private readonly outputStarts: Map<string, Start>;

  constructor(
    private readonly module: ModuleAnalysis,
    private readonly split: boolean,
  ) {
    this.controls = pipelineControlsOf(module);
    const { clock, reset } = this.controls;
    this.clocking = clock ? { clock } : clockToGain(module);
    this.outputStarts = startsOf(module.elaboration(), 'outputs', reset);
  }

  /** The fastest proved edit with this many stages. */
  draft(stages: number, goalPs: number | undefined): Draft {
    const { module, controls } = this;
    const enoughPs = goalPs ?? reachWith(module, { stages, factor: 1 }, controls).periodPs * NEAR_ENOUGH;
    // Registers on the inputs only ever move forward, which is the easy way; but state then sees idle cycles first.
    const sides: Side[] = controls.clock ? ['outputs', 'inputs'] : ['inputs', 'outputs'];
    const drafts: Draft[] = [];
    const reasons: string[] = [];
    for (const side of sides) {
      const staged = orRefusal(() => proved(this.staged(stages, side), this.comparison(stages)));
      if (isRefusal(staged)) reasons.push(staged.reason);
      else drafts.push(this.tidied(spread(staged, { goalPs, split: this.split ? 'own' : undefined }), stages));
      if (drafts.some((draft) => periodOf(draft) <= enoughPs)) break;
    }
    const best = largest(
      drafts,
      (draft) => -periodOf(draft) * (draft === drafts[0] ? 1 - module.design.target.noise : 1),
    );
    if (!best) throw new Refused(reasons[0]);
    return best;
  }

  /** The fewest stages at which the solver sees the period in reach; undefined if there are none. */
  leastStages(goalPs: number): number | undefined {
    const { module, controls } = this;
    const reachOf = (version: ModuleAnalysis, stages: number): number =>
      reachWith(version, { stages, factor: 1 }, controls).periodPs;
    const slow = this.split ? slowOperatorsOf(module, goalPs, 'own') : undefined;
    const finer = slow && bestSplit(module, slow, (version) => reachOf(version, MAX_STAGES))?.after;
    // The solver's delays are not the timer's, so a near miss is still worth writing.
    const meets = (stages: number): boolean =>
      [module, finer].some(
        (version) => version && reachOf(version, stages) <= goalPs * (1 + module.design.target.noise),
      );
    if (!meets(MAX_STAGES)) return undefined;
    let stages = 1;
    while (!meets(stages)) stages++;
    return stages;
  }

  behaviour(stages: number): string {
    const { enable, reset } = this.controls;
    const late = `Every output comes ${counted(stages, 'cycle')} later`;
    const cleared = [...this.outputStarts].flatMap(([name, start]) =>
      start.reset === undefined ? [] : [quoted(name)],
    );
    const fill = `${reset ? `power-up or '${reset.port}'` : 'power-up'}, the outputs are not valid until the new stages have filled`;
    return [
      enable
        ? `${late}, counting those in which '${enable.port}' is ${enable.activeHigh ? 'high' : 'low'}.`
        : `${late}.`,
      `After ${fill}${cleared.length > 0 ? `; ${listed(cleared)} ${cleared.length === 1 ? 'shows' : 'show'} nothing stale until then` : ''}.`,
      ...(this.clocking.newPort ? [`The module gains the clock input '${this.clocking.clock.port}'.`] : []),
    ].join(' ');
  }

  private staged(stages: number, side: Side): Draft {
    const { module, controls } = this;
    const { unit, design, circuit } = module;
    const starts = side === 'outputs' ? this.outputStarts : startsOf(module.elaboration(), side, controls.reset);
    const staging: Staging = {
      ...controls,
      ...this.clocking,
      stages,
      side,
      startOf: (port) => starts.get(port) ?? {},
      isFlag: (port) => circuit.inputs.some(({ name, width }) => name === port && width === 1),
      portsOf: (name) => design.sources.findUnit(name, unit.span.file)?.ports.flatMap((port) => port?.name ?? []) ?? [],
      names: namesFor(unit),
    };
    const edits = inEveryBranch(module.text(), rereadIn(design), (version) =>
      writeStages(new ModuleText(version), staging),
    );
    return draftOf(module, changesOf([[unit, edits]]), { edited: [unit] });
  }

  private comparison(stages: number): Comparison {
    const { enable, reset } = this.controls;
    return byRule((before): Late => {
      const starts =
        before === this.module
          ? this.outputStarts
          : startsOf(before.elaboration(), 'outputs', reset && resetIn(before.circuit, reset));
      return {
        kind: 'late',
        cycles: stages,
        advance: enable,
        reset: reset && { port: reset.port, activeHigh: reset.activeHigh, async: reset.async },
        refill: { quiet: [...starts].flatMap(([name, { isQuiet }]) => (isQuiet ? [name] : [])) },
      };
    });
  }

  /** Takes out what only the retimer needed: the marks, and start values that show while the stages fill. */
  private tidied(draft: Draft, stages: number): Draft {
    const { module } = this;
    const isNew = (name: string): boolean => !module.text().words.has(name);
    const then = (first: Draft, tidy: typeof withoutReleaseMarks): Draft => {
      const changes = changesOf([[first.after.unit, tidy(first.after.text(), isNew)]]);
      return changes.length > 0 ? followedBy(first, draftOf(first.after, changes)) : first;
    };
    const unmarked = then(draft, withoutReleaseMarks);
    if (module.circuit.nodes.some((node) => isSource(node) && node.op !== 'input')) return unmarked;
    const bare = then(unmarked, withoutInitialValues);
    return bare === unmarked || findFault(bare, this.comparison(stages)) ? unmarked : bare;
  }
}

function fewestStages(module: ModuleAnalysis, pipeliner: Pipeliner, goalPs: number): [stages: number, draft: Draft] {
  const goal = timeText(goalPs, module.design.target);
  const least = pipeliner.leastStages(goalPs);
  if (least === undefined) throw new Refused(`No number of stages reaches ${goal}. ${lastLimitOf(module).message}`);
  let bestPs = Infinity;
  for (let stages = least; stages <= least + EXTRA_STAGES_TRIED; stages++) {
    const draft = pipeliner.draft(stages, goalPs);
    if (periodOf(draft) <= goalPs) return [stages, draft];
    bestPs = Math.min(bestPs, periodOf(draft));
  }
  const best = timeText(bestPs, module.design.target);
  throw new Refused(
    `With up to ${least + EXTRA_STAGES_TRIED} more stages, the best edit that can be written has ${best}, which misses ${goal}.`,
  );
}

export function pipeline(module: ModuleAnalysis, { stages, periodNs, split = true }: Request): Outcome {
  return orRefusal(() => {
    if (stages !== undefined && !(Number.isInteger(stages) && stages >= 1 && stages <= MAX_STAGES))
      throw new Refused(`The number of stages has to be from 1 to ${MAX_STAGES}.`);
    const goalPs = periodNs === undefined ? weightsOf(module).requiredPs : Math.round(periodNs * PS_PER_NS);
    const pipeliner = new Pipeliner(module, split);
    const offer = (count: number, draft: Draft): Outcome =>
      finishChanging(
        draft,
        `Pipeline with ${counted(count, 'more stage')}: ${gainText(draft)}`,
        pipeliner.behaviour(count),
      );
    if (stages !== undefined) return offer(stages, pipeliner.draft(stages, undefined));
    if (goalPs === undefined) throw new Refused('Give a number of stages, or a period to meet.');
    if (module.timing().periodPs <= goalPs) return needless('It already meets its clock.');
    const moved = draftRetiming(module, { objective: 'period', goalPs });
    if (!isRefusal(moved) && periodOf(moved) <= goalPs)
      return finish(moved, `Retime module, which needs no more stages: ${gainText(moved)}`);
    return offer(...fewestStages(module, pipeliner, goalPs));
  });
}
