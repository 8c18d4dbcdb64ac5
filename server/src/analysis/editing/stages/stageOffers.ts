import type { Node } from '../../../circuit/circuit';
import type { EditRequest, Offer } from '../../../protocol/edits';
import { entryOf } from '../../../support/collections';
import { controlsOf } from '../../../transform/stages/controls';
import { resetGuardsOf } from '../../../transform/stages/copying';
import { timeText } from '../../figures';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { weightsOf } from '../retiming/delays';
import { isRefusal } from '../draft';
import { variableOf } from './droppingReset';
import { pipelineControlsOf } from './pipelining';
import { planSystolic } from './skewing';
import { clockToSlow } from './slowing';
import { orRefusal } from './spreading';

const refactoring = (title: string, request: EditRequest): Offer => ({ title, request, role: 'refactoring' });

/** The offers of each source that is not refused. */
function unlessRefused(...sources: (() => Offer[])[]): Offer[] {
  return sources.map(orRefusal).flatMap((offers) => (isRefusal(offers) ? [] : offers));
}

function pipelineOffers(module: ModuleAnalysis): Offer[] {
  pipelineControlsOf(module);
  const requiredPs = module.missedClocks().length > 0 ? weightsOf(module).requiredPs : undefined;
  const one = refactoring('Pipeline with 1 more stage', { kind: 'pipeline', stages: 1 });
  return requiredPs === undefined
    ? [one]
    : [one, refactoring(`Pipeline to meet ${timeText(requiredPs, module.design.target)}`, { kind: 'pipeline' })];
}

function slowingOffers(module: ModuleAnalysis): Offer[] {
  clockToSlow(module);
  const factors = module.loops().some(Boolean) ? [2, 4] : [];
  return factors.map((factor) => refactoring(`C-slow by ${factor}`, { kind: 'cslow', factor }));
}

function resetOffers({ circuit }: ModuleAnalysis, node: Node): Offer[] {
  const reset = node.op === 'register' && !node.site.instance.parent ? controlsOf(circuit).reset : undefined;
  if (!reset || !resetGuardsOf(node, reset.port).includes(true)) return [];
  return [refactoring(`Drop the reset of '${variableOf(node)}'`, { kind: 'dropReset', nodes: [node.id] })];
}

const moduleOffers = new WeakMap<ModuleAnalysis, Offer[]>();

/** All of these change what the module does, so none is a quick fix. The forecast has further sizes of each. */
export function stageOffers(module: ModuleAnalysis, node: Node): Offer[] {
  const forModule = entryOf(moduleOffers, module, () =>
    unlessRefused(
      () => pipelineOffers(module),
      () => slowingOffers(module),
      () => (planSystolic(module) ? [refactoring('Systolic form', { kind: 'systolic' })] : []),
    ),
  );
  return [...forModule, ...unlessRefused(() => resetOffers(module, node))];
}
