import type { ClockView, ModuleOverview, PathView, TargetView } from '../../../server/src/protocol/overview';
import {
  button,
  code,
  columns,
  heading,
  link,
  list,
  notice,
  paragraph,
  placeLink,
  prose,
  section,
  table,
  type Content,
} from './html';

export interface ModuleState {
  module: ModuleOverview;
  target?: TargetView;
}

function clockParagraphs({ name, period, frequency, required, isMissed, optimum, limit }: ClockView): Content {
  const verdict = required
    ? `${isMissed ? 'misses' : 'meets'} ${required}`
    : link('no period set', 'hdlRetime.setPeriod');
  return [
    paragraph(
      name ? code(name) : 'Input to output',
      `: about ${period}${frequency ? ` (${frequency})` : ''}, `,
      verdict,
      `. The best that legal moves can give is ${optimum}.`,
    ),
    paragraph(prose(limit.message), ' ', limit.place && placeLink(limit.place)),
  ];
}

const pathSection = ({ steps, split }: PathView): Content =>
  section(
    'Critical path',
    table(
      ['Arrival', 'Step', 'Where'],
      steps.map(({ arrival, name, place }) => [arrival, code(name), placeLink(place)]),
      [0],
    ),
    split !== undefined && paragraph(split, '.'),
  );

export function modulePage({ module, target }: ModuleState): Content {
  const { name, isStale, summary, suggestion } = module;
  const { clocks, instance, gaps } = summary;
  const id = { file: summary.module.file, name };
  const [critical] = clocks[0].worstPaths;
  return [
    heading(
      [code(name), instance.path !== '' && [' as ', link(code(instance.path), 'hdlRetime.pickInstance', id)]],
      [button('secondary', 'Show graph', 'hdlRetime.showGraph', id)],
    ),
    isStale && notice('These figures are from before the syntax error.'),
    columns(
      section(
        'What limits it',
        clocks.map(clockParagraphs),
        suggestion?.kind === 'none' &&
          clocks.every(({ limit }) => limit.message !== suggestion.reason) &&
          paragraph('No retiming is offered. ', prose(suggestion.reason)),
        target && paragraph(`Estimated for ${target.name}. ${target.accuracy}`),
      ),
      critical && pathSection(critical),
      gaps.length > 0 && section('Left out', list(gaps.map((gap) => [prose(gap.name), ' ', placeLink(gap.place)]))),
    ),
  ];
}
