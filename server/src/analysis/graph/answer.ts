import type { GraphAnswer, GraphQuery } from '../../protocol/graph';
import { refusal } from '../editing/draft';
import type { ModuleAnalysis } from '../moduleAnalysis';

/** All that the graph view asks of a module. */
export function answerGraphQuery(module: ModuleAnalysis, query: GraphQuery): GraphAnswer {
  return refusal(`This version has no ${query.kind} for '${module.name}'.`);
}
