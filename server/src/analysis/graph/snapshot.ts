import type { EditRequest } from '../../protocol/edits';
import type { GraphAnswer, GraphQuery, GraphView } from '../../protocol/graph';
import { CYCLES_AT_ONCE, keyOfQuery, type Snapshot } from '../../protocol/graphSnapshot';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { answerGraphQuery } from './answer';

const MAX_CLOCKS = 8;

/** The answers to what a reader can ask without changing anything: each clock and scope, and each point of the curve. */
export function precomputedAnswers(module: ModuleAnalysis): Snapshot['answers'] {
  const answers = new Map<string, GraphAnswer>();
  const ask = (query: GraphQuery): GraphAnswer => {
    const answer = answerGraphQuery(module, query);
    answers.set(keyOfQuery(query), answer);
    return answer;
  };
  const askAbout = (view: GraphView): void => {
    const picture = ask({ kind: 'picture', view });
    if (picture.kind !== 'picture') return;
    const { shape, clock, coverage } = picture;
    const askAboutEdit = (request: EditRequest): void => {
      const isWritten = ask({ kind: 'arrangement', view, shape, request, check: true }).kind === 'arrangement';
      const isDrawn = isWritten && ask({ kind: 'picture', view: { ...view, edit: request }, shape }).kind === 'picture';
      ask({ kind: 'trace', view, shape, request: isDrawn ? request : undefined, cycles: CYCLES_AT_ONCE, settings: [] });
    };
    askAboutEdit({ kind: 'retime' });
    const curve = ask({ kind: 'curve', clock, shape });
    for (const { request } of curve.kind === 'curve' ? curve.points : []) {
      if (!request) continue;
      ask({ kind: 'arrangement', view, shape, request, check: false });
      // Writing and checking an edit for each point would make the report of a large design slow.
      if (!coverage.isLarge || request.kind === 'retime') askAboutEdit(request);
    }
    ask({ kind: 'remedies', shape });
    if (!coverage.isLarge || view.scope) return;
    for (const scope of ['limit', 'slowest'] as const) askAbout({ ...view, scope });
    if (coverage.fitsWhole) askAbout({ ...view, scope: 'whole' });
  };
  askAbout({});
  for (const { domain } of module.timing().clocks.slice(1, MAX_CLOCKS)) askAbout({ clock: domain.name });
  return [...answers];
}
