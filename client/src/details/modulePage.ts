import type {
  ClockView,
  ForecastView,
  ModuleOverview,
  PathView,
  RemedyView,
  TargetView,
} from '../../../server/src/protocol/overview';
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
  /** Absent while it is being worked out. A string says why there is none. */
  forecast?: ForecastView | string;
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
    paragraph(prose(limit.message), ' ', limit.subject && placeLink(limit.subject.place)),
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

const remedyRow = ({
  title,
  period,
  frequency,
  meetsClock,
  latency,
  streams,
  registerBits,
  ticket,
}: RemedyView): Content[] => [
  link(prose(title), 'hdlRetime.preview', ticket),
  period,
  frequency,
  latency > 0 ? `+${latency}` : '',
  registerBits,
  [meetsClock && 'meets the clock', streams > 1 && `${streams} streams`].filter(Boolean).join(', '),
];

function forecastContent(forecast: ModuleState['forecast']): Content {
  if (typeof forecast !== 'object') return paragraph(prose(forecast ?? 'Working it out…'));
  return [
    table(['Edit', 'Period', 'Clock rate', 'Latency', 'Bits', ''], forecast.rows.map(remedyRow), [1, 2, 3, 4]),
    forecast.ruledOut.map((reason) => paragraph(prose(reason))),
  ];
}

export function modulePage({ module, target, forecast }: ModuleState): Content {
  const { name, isStale, summary, suggestion } = module;
  const { clocks, instance, gaps } = summary;
  const id = { file: summary.module.file, name };
  const [critical] = clocks[0].worstPaths;
  return [
    heading(
      [code(name), instance.path !== '' && [' as ', link(code(instance.path), 'hdlRetime.pickInstance', id)]],
      [
        button('secondary', 'Show graph', 'hdlRetime.showGraph', id),
        button('secondary', 'Measure with Yosys', 'hdlRetime.measure', id),
      ],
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
      !isStale && section('What would help', forecastContent(forecast)),
      critical && pathSection(critical),
      gaps.length > 0 && section('Left out', list(gaps.map((gap) => [prose(gap.name), ' ', placeLink(gap.place)]))),
    ),
  ];
}
