import { frequencyText, timeDigits, timeText } from '../analysis/figures';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import type { DiagnosticReport, ModuleReport, Report } from '../protocol/report';
import { counted, listed } from '../support/wording';
import { harmless, styled, table, wrapped } from './terminal';

type Target = ModuleAnalysis['design']['target'];

const MAX_STEPS_SHOWN = 24;
const MAX_PINS_SHOWN = 12;
const SEVERITY_STYLES = { error: 'red', warning: 'yellow', info: 'dim' } as const;

const ps = (ns: number): number => ns * 1000;
const indented = (lines: string[], indent = '  '): string[] => lines.map((line) => indent + line);
const section = (title: string, lines: string[]): string[] =>
  lines.length === 0 ? [] : ['', `  ${styled('bold', title)}`, ...indented(lines, '    ')];

export function diagnosticLines(
  diagnostics: DiagnosticReport[],
  stream: NodeJS.WriteStream = process.stdout,
): string[] {
  return diagnostics.map(
    ({ file, line, column, severity, message, code }) =>
      `${harmless(file)}:${line}:${column}: ${styled(SEVERITY_STYLES[severity], severity, stream)}: ${harmless(message)} [${code}]`,
  );
}

function figureLines(module: ModuleReport, target: Target): string[] {
  const rate = (ns: number): string[] => [timeText(ps(ns), target), target.textbook ? '' : frequencyText(ps(ns))];
  const clocks = module.clocks.length > 0 ? module.clocks : [{ ...module, required: undefined }];
  const rows = clocks.flatMap(({ name, period, optimalPeriod, required }) => {
    const of = clocks.length > 1 ? ` of ${name}` : '';
    const verdict =
      required === undefined ? '' : `${period > required ? 'misses' : 'meets'} ${timeText(ps(required), target)}`;
    return [
      [`Period${of}`, ...rate(period), verdict],
      ['  after retiming', ...rate(optimalPeriod), ''],
    ];
  });
  if (module.iterationBound > 0) rows.push(['Slowest loop', ...rate(module.iterationBound), '']);
  return indented(table([...rows, ['Register bits', String(module.registerBits), '', '']], [1, 2]));
}

function pathLines({ criticalPath }: ModuleReport, target: Target): string[] {
  const rows = criticalPath.map(({ arrival, name, file, line }) => [
    timeDigits(ps(arrival), target),
    name,
    `${file}:${line}`,
  ]);
  if (rows.length > MAX_STEPS_SHOWN) {
    const hidden = rows.length - MAX_STEPS_SHOWN + 1;
    rows.splice(MAX_STEPS_SHOWN / 2, hidden, ['', `… ${hidden} more steps`, '']);
  }
  return table(rows, [0]);
}

function topLines(module: ModuleReport, target: Target): string[] {
  const { split, pinned, blackBoxes, limit } = module;
  const parameters = Object.entries(module.parameters).map((entry) => entry.join(' = '));
  const where = [
    `${module.file}:${module.line}`,
    ...parameters,
    target.textbook ? 'unit delays' : `estimated for ${target.name}`,
  ];
  const parts = `${timeText(ps(split.logic), target)} of logic in ${counted(split.levels, 'level')}, ${timeText(ps(split.wire), target)} of wire`;
  const morePins =
    pinned.length > MAX_PINS_SHOWN ? [`… and ${pinned.length - MAX_PINS_SHOWN} more; --json lists all`] : [];
  return [
    `${styled('bold', harmless(module.name))}  ${styled('dim', harmless(where.join(', ')))}`,
    '',
    ...figureLines(module, target),
    ...(blackBoxes.length > 0 ? wrapped(`These figures leave out the paths through ${listed(blackBoxes)}.`, '  ') : []),
    ...section(target.textbook ? 'Critical path' : `Critical path: ${parts}`, pathLines(module, target)),
    ...section(`Limit: ${limit.kind}`, wrapped(limit.message, '', 96)),
    ...section('Pinned registers', [
      ...table(pinned.slice(0, MAX_PINS_SHOWN).map(({ name, reason }) => [name, reason])),
      ...morePins,
    ]),
  ];
}

/** The report, laid out for a person. */
export function reportLines({ modules: [top, ...below], diagnostics }: Report, target: Target): string[] {
  const rows = below.map(({ name, period, optimalPeriod, registerBits, limit }) => [
    name,
    ...[period, optimalPeriod].map((ns) => timeText(ps(ns), target)),
    String(registerBits),
    limit.kind,
  ]);
  const header = ['', 'period', 'retimed', 'bits', 'limit'];
  return [
    ...topLines(top, target),
    ...section('Modules below it, each on its own', rows.length > 0 ? table([header, ...rows], [1, 2, 3]) : []),
    ...(diagnostics.length > 0 ? ['', ...diagnosticLines(diagnostics)] : []),
  ];
}
