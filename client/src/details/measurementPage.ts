import type { MeasuredStep, MeasuredVersion, MeasurementReport } from '../../../server/src/protocol/measurement';
import { code, columns, heading, list, paragraph, placeLink, prose, section, table, type Content } from './html';

const ns = (time: number): string => `${time.toFixed(1)} ns`;

function periodRow(label: string, { period, estimate }: MeasuredVersion): Content[] {
  const error = `${estimate < period ? '−' : '+'}${Math.abs(100 * (estimate / period - 1)).toFixed()}%`;
  return [label, ns(period), ns(estimate), error];
}

export function periodsSection({ tools, target, before, after, notes }: MeasurementReport): Content {
  const rows = [periodRow('As written', before), ...(after ? [periodRow('With this edit', after)] : [])];
  return section(
    'Measured',
    table(['', 'Real', 'Estimate', 'Error'], rows, [1, 2, 3]),
    paragraph(`By ${tools}, for ${target}.`),
    notes.length > 0 && list(notes.map(prose)),
  );
}

function stepRow({ arrival, name, file, line }: MeasuredStep): Content[] {
  const start = { line: (line ?? 1) - 1, character: 0 };
  return [ns(arrival), code(name), file !== undefined && placeLink({ file, range: { start, end: start } })];
}

export function measurementPage(report: MeasurementReport): Content {
  const { criticalPath, wire, period } = report.before;
  return [
    heading([code(report.module), ` measures ${ns(period)}`], []),
    columns(
      periodsSection(report),
      section(
        'Real critical path',
        table(['Arrival', 'Signal', 'Where'], criticalPath.map(stepRow), [0]),
        wire > 0 && paragraph(`${ns(wire)} of it is wire.`),
      ),
    ),
  ];
}
