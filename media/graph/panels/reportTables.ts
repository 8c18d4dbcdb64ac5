import type { Report } from '../../../server/src/protocol/report';
import { html } from '../dom';
import { timeText } from '../wording';

function table(caption: string, headings: string[], rows: string[][]): HTMLElement | false {
  return (
    rows.length > 0 &&
    html(
      'table',
      {},
      html('caption', {}, caption),
      html('thead', {}, html('tr', {}, ...headings.map((heading) => html('th', { scope: 'col' }, heading)))),
      html('tbody', {}, ...rows.map((row) => html('tr', {}, ...row.map((cell) => html('td', {}, cell))))),
    )
  );
}

/** What the text report has beyond the graph: every module, the pins, and the diagnostics. */
export function reportTables({ target, modules, diagnostics }: Report, unit: 'ns' | 'levels'): HTMLElement {
  const time = (value: number): string => timeText(value, { unit });
  return html(
    'div',
    { class: 'report' },
    table(
      `Modules, on the target ${target}`,
      ['Module', 'Period', 'At best', 'Register bits', 'Limit'],
      modules.map((each) => [
        each.name,
        time(each.period),
        time(each.optimalPeriod),
        String(each.registerBits),
        each.limit.message,
      ]),
    ),
    table(
      'Diagnostics',
      ['Place', 'Severity', 'Code', 'Message'],
      diagnostics.map(({ file, line, severity, code, message }) => [`${file}:${line}`, severity, code, message]),
    ),
    table(
      'Pinned registers',
      ['Register', 'Reason'],
      (modules.at(0)?.pinned ?? []).map(({ name, reason }) => [name, reason]),
    ),
  );
}
