import type { Move, Proposal } from '../../../server/src/protocol/edits';
import type { MeasurementReport } from '../../../server/src/protocol/measurement';
import type { EditTicket } from '../../../server/src/protocol/overview';
import { button, code, codes, columns, heading, list, notice, prose, section, table, type Content } from './html';
import { periodsSection } from './measurementPage';

/** A netlist can have thousands; the diff has them all. */
const MAX_ROWS = 200;

export interface PreviewState {
  proposal: Proposal;
  /** The same edit of the present text, where that can be asked for. */
  again?: EditTicket;
  isOutdated: boolean;
  measurement?: MeasurementReport;
}

export const crossingText = (lag: number): string => `${Math.abs(lag)} ${lag > 0 ? 'backward' : 'forward'}`;

const moveRow = ({ across, lag, from, to }: Move): Content[] => [
  code(across),
  crossingText(lag),
  codes(from),
  codes(to),
];

function tableSection(title: string, header: string[], rows: Content[][]): Content {
  const more = rows.length > MAX_ROWS && `And ${rows.length - MAX_ROWS} more.`;
  return rows.length > 0 && section(title, table(header, rows.slice(0, MAX_ROWS)), more);
}

export function previewPage({ proposal, again, isOutdated, measurement }: PreviewState): Content {
  const { title, behaviour, moves, newRegisters, notes } = proposal;
  const hasSeveralModules = new Set(newRegisters.map(({ module }) => module)).size > 1;
  const registerRows = newRegisters.map(({ module, name, meaning }) => [
    code(hasSeveralModules ? `${module}.${name}` : name),
    prose(meaning),
  ]);
  return [
    heading(prose(title), [
      !isOutdated && button('primary', 'Apply', 'hdlRetime.applyPreview'),
      isOutdated && again && button('primary', 'Work it out again', 'hdlRetime.preview', again),
      button('secondary', 'Discard', 'hdlRetime.discardPreview'),
      !isOutdated && button('secondary', 'Measure with Yosys', 'hdlRetime.measurePreview'),
    ]),
    isOutdated && notice('The text has changed since this edit was worked out, so it can no longer be applied.'),
    behaviour !== undefined && notice(['This changes behaviour. ', prose(behaviour)]),
    columns(
      measurement && periodsSection(measurement),
      tableSection('What moves', ['Across', 'Registers', 'From', 'To'], moves.map(moveRow)),
      tableSection('New registers', ['Name', 'Holds'], registerRows),
      section(
        'Checked',
        list([
          behaviour === undefined ? 'Every output stays the same in every cycle.' : 'It behaves as said above.',
          ...notes.map(prose),
        ]),
      ),
    ),
  ];
}
