import { fullName, registersOf } from '../../circuit/circuit';
import { InputError } from '../../project/files';
import type { GraphAnswer, GraphQuery, GraphView } from '../../protocol/graph';
import { isRefusal, refusal } from '../editing/draft';
import { forecastOf } from '../outlook/forecast';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { curveOf } from './curve';
import { locate, search } from './finding';
import { arrange, editedBy } from './moving';
import { netlistOf } from './netlist';
import { pictureOf, shapeOf } from './picture';
import { clockNamed, deadlineOf, sceneOf, type Scene } from './scene';
import { traceOf } from './trace';

/** All that the graph view asks of a module. What cannot be answered is refused, with a reason for the user. */
export function answerGraphQuery(module: ModuleAnalysis, query: GraphQuery): GraphAnswer {
  if (module.unit.broken) return refusal(`'${module.name}' has a syntax error.`);
  if ('shape' in query && query.shape !== undefined && query.shape !== shapeOf(module))
    return { ...refusal('The text has changed since this picture was drawn.'), isOutdated: true };
  try {
    return answer(module, query);
  } catch (error) {
    if (error instanceof InputError) return refusal(error.message);
    throw error;
  }
}

function sceneFor(module: ModuleAnalysis, view: GraphView): Scene {
  if (!view.edit) return sceneOf(module, view);
  const outcome = editedBy(module, view.edit);
  if (isRefusal(outcome)) throw new InputError(outcome.reason);
  const clock = clockNamed(module, view.clock);
  const oldRegisters = new Set(registersOf(module.circuit).map(fullName));
  const scene = sceneOf(outcome.after, { ...view, clock: clock.domain.name });
  return { ...scene, deadlinePs: deadlineOf(module, clock), oldRegisters };
}

function answer(module: ModuleAnalysis, query: GraphQuery): GraphAnswer {
  switch (query.kind) {
    case 'picture':
      return pictureOf(sceneFor(module, query.view));
    case 'arrangement':
      return arrange(sceneOf(module, query.view), query.request, query.check);
    case 'curve':
      return curveOf(module, clockNamed(module, query.clock));
    case 'remedies':
      return { kind: 'remedies', ...forecastOf(module) };
    case 'trace': {
      const { view, request, cycles, settings } = query;
      return traceOf(sceneOf(module, view), request && sceneFor(module, { ...view, edit: request }), cycles, settings);
    }
    case 'search':
      return search(netlistOf(module), query.text);
    case 'locate':
      return locate(netlistOf(module), query.file, query.position);
  }
}
