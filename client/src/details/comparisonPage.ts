import type { Comparison, Counterexample } from '../../../server/src/protocol/comparison';
import { button, code, columns, heading, list, paragraph, prose, section, table, type Content } from './html';
import { crossingText } from './previewPage';

function counterexampleSection({ table: [header, ...rows], caption }: Counterexample): Content {
  const cells = rows.map((row) => row.map(code));
  return section('Inputs that show it', table(header, cells, [...header.keys()]), paragraph(prose(caption)));
}

export function comparisonPage({ summary, notes, lags, counterexample }: Comparison): Content {
  const rows = lags.map(({ operator, instance, lag, place }) => [
    [code(operator), instance !== '' && [' in ', code(instance.replace(/\.$/, ''))]],
    crossingText(lag),
    `line ${place.range.start.line + 1}`,
  ]);
  return [
    heading(prose(summary), counterexample && button('secondary', 'Save the waveform…', 'hdlRetime.saveWaveform')),
    columns(
      rows.length > 0 && section('Moved since the last commit', table(['Across', 'Registers', 'Then at'], rows)),
      counterexample && counterexampleSection(counterexample),
      notes.length > 0 && section('Notes', list(notes.map(prose))),
    ),
  ];
}
