import path from 'node:path';
import { frequencyText, timeDigits, timeText, toNs } from '../analysis/figures';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import type { DiagnosticReport, ModuleReport, PathStep, Report } from '../protocol/report';
import { groupBy } from '../support/collections';
import { counted, listed } from '../support/wording';
import { forecastLines } from './forecastText';
import { harmless, styled, table, wrapped } from './terminal';

type Target = ModuleAnalysis['design']['target'];

const MAX_STEPS_SHOWN = 24;
const MAX_PINS_SHOWN = 12;
const MAX_PATHS_SHOWN = 4;
const MAX_CROSSINGS_SHOWN = 12;
const MAX_ALIKE_DIAGNOSTICS = 5;
const MAX_MODULES_SHOWN = 20;
/** Longer paths of files would push a table past the edge of the screen. */
const MAX_FILE_NAME = 28;
const SEVERITY_STYLES = { error: 'red', warning: 'yellow', info: 'dim' } as const;
const LIMIT_NAMES = {
  loop: 'a loop',
  latency: 'too few stages',
  operator: 'one operator',
  pinned: 'a pinned register',
};

const ps = (ns: number): number => ns * 1000;
const indented = (lines: string[], indent = '  '): string[] => lines.map((line) => indent + line);
const hanging = (text: string): string[] =>
  wrapped(text, '  ', 96).map((line, index) => (index > 0 ? line : line.trimStart()));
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

/** Every error, and the first few of each other kind. */
function abridgedDiagnosticLines(diagnostics: DiagnosticReport[]): string[] {
  return [...groupBy(diagnostics, ({ code }) => code)].flatMap(([code, alike]) => {
    const hidden = alike[0].severity === 'error' ? 0 : alike.length - MAX_ALIKE_DIAGNOSTICS;
    if (hidden < 2) return diagnosticLines(alike);
    const more = styled('dim', `… and ${hidden} more [${code}]; --json lists all`);
    return [...diagnosticLines(alike.slice(0, MAX_ALIKE_DIAGNOSTICS)), more];
  });
}

/** A gain within the model's error is none. */
const gains = ({ period, optimalPeriod }: Pick<ModuleReport, 'period' | 'optimalPeriod'>, { noise }: Target): boolean =>
  optimalPeriod < period * (1 - noise);

function figureLines(module: ModuleReport, target: Target, required: number | undefined): string[] {
  const time = (ns: number): string => timeText(ps(ns), target);
  const rate = (ns: number): string[] => [time(ns), target.textbook ? '' : frequencyText(ps(ns))];
  const verdict = (ns: number, goal: number | undefined): string =>
    goal === undefined ? '' : ns > goal ? `misses ${time(goal)} by ${time(ns - goal)}` : `meets ${time(goal)}`;
  const clocks = module.clocks.length > 0 ? module.clocks : [{ ...module, required }];
  const rows = clocks.flatMap((clock) => [
    [
      `Period${clocks.length > 1 ? ` of ${clock.name}` : ''}`,
      ...rate(clock.period),
      verdict(clock.period, clock.required),
    ],
    [
      '  after retiming',
      ...rate(clock.optimalPeriod),
      !gains(clock, target)
        ? 'no gain'
        : clock.period > (clock.required ?? Infinity)
          ? verdict(clock.optimalPeriod, clock.required)
          : '',
    ],
  ]);
  if (module.iterationBound > 0) rows.push(['Slowest loop', ...rate(module.iterationBound), '']);
  const lines = table([...rows, ['Register bits', String(module.registerBits), '', '']], [1, 2]);
  return indented(
    lines.map((line) =>
      line.replace(/(?<= {2})(misses|meets) .*/, (text, word) => styled(word === 'meets' ? 'green' : 'red', text)),
    ),
  );
}

/** A signal that only names what an operator computes shares its row. */
function withResultsJoined(steps: PathStep[]): PathStep[] {
  const isSignal = ({ name }: PathStep): boolean => /^[\w$.[\]:]+$/.test(name);
  const joined: PathStep[] = [];
  steps.forEach((step, index) => {
    const last = joined.at(-1);
    const isResult = index > 1 && index < steps.length - 1 && step.arrival === last?.arrival && isSignal(step);
    if (!isResult) return void joined.push({ ...step });
    // The instance is named once.
    const [, operator, instance] = /^(.*) in (\S+)$/.exec(last.name) ?? [];
    last.name = `${instance && step.name.startsWith(`${instance}.`) ? operator : last.name}  → ${step.name}`;
  });
  return joined;
}

/** A chain of like steps, as a loop or a ripple makes them, takes one row. */
function withRepeatsJoined(steps: PathStep[]): PathStep[] {
  const runs: PathStep[][] = [];
  steps.forEach((step, index) => {
    const last = index > 1 && index < steps.length - 1 ? steps[index - 1] : undefined;
    if (last?.name === step.name && last.file === step.file) runs[runs.length - 1].push(step);
    else runs.push([step]);
  });
  return runs.map((run) => ({
    ...run[0],
    arrival: run[run.length - 1].arrival,
    name: run[0].name + (run.length > 1 ? `  (${run.length} times)` : ''),
  }));
}

function pathLines(criticalPath: PathStep[], target: Target): string[] {
  const files = [...new Set(criticalPath.map(({ file }) => file))];
  const isTerse =
    files.some(({ length }) => length > MAX_FILE_NAME) &&
    new Set(files.map((file) => path.basename(file))).size === files.length;
  const rows = withResultsJoined(withRepeatsJoined(criticalPath)).map(({ arrival, name, file, line }, index, steps) => {
    const digits = (ns: number): string => (target.textbook ? timeDigits(ps(ns), target) : ns.toFixed(1));
    // Of the figures as they are shown, so that the column adds up.
    const added = Number(digits(arrival)) - Number(digits(steps[index - 1]?.arrival ?? arrival));
    const step = added > 0 ? `+${digits(added)}` : '';
    return [digits(arrival), step, name, `${isTerse ? path.basename(file) : file}:${line}`];
  });
  if (rows.length > MAX_STEPS_SHOWN) {
    const hidden = rows.length - MAX_STEPS_SHOWN + 1;
    rows.splice(MAX_STEPS_SHOWN / 2, hidden, ['', '', `… ${hidden} more steps`, '']);
  }
  return table(rows, [0, 1]);
}

/** The slowest clock's path, and that of each other clock that misses its period. */
function pathSections({ clocks, criticalPath, split }: ModuleReport, target: Target): string[] {
  const wire = split.wire > 0 ? `, ${timeText(ps(split.wire), target)} of wire` : '';
  const parts = `: ${timeText(ps(split.logic), target)} of logic in ${counted(split.levels, 'level')}${wire}`;
  const title = (clock = ''): string => `Critical path${clocks.length > 1 ? ` of ${harmless(clock)}` : ''}`;
  const others = clocks.slice(1).filter(({ period, required = Infinity }) => period > required);
  return [
    ...section(
      title(clocks.at(0)?.name) + (target.textbook || split.levels === 0 ? '' : parts),
      pathLines(criticalPath, target),
    ),
    ...others
      .slice(0, MAX_PATHS_SHOWN - 1)
      .flatMap((clock) => section(title(clock.name), pathLines(clock.criticalPath, target))),
  ];
}

function crossingLines({ crossings }: ModuleReport): string[] {
  const lines = crossings
    .slice(0, MAX_CROSSINGS_SHOWN)
    .flatMap(({ from, to, senders, receivers }) =>
      hanging(`${from} → ${to}: from ${listed(senders, 3)} to ${listed(receivers, 3)}`),
    );
  const hidden = crossings.length - MAX_CROSSINGS_SHOWN;
  return hidden > 0 ? [...lines, `… and ${hidden} more; --json lists all`] : lines;
}

function pinLines({ pinned }: ModuleReport): string[] {
  const groups = [...groupBy(pinned, ({ reason }) => reason)];
  const lines = groups
    .slice(0, MAX_PINS_SHOWN)
    .flatMap(([reason, pins]) => hanging(`${listed([...new Set(pins.map(({ name }) => name))])}: ${reason}`));
  const hidden = groups.slice(MAX_PINS_SHOWN).flatMap(([, pins]) => pins).length;
  return hidden > 0 ? [...lines, `… and ${hidden} more; --json lists all`] : lines;
}

function topLines(module: ModuleReport, constraints: string[], top: ModuleAnalysis): string[] {
  const { target } = top.design;
  const { blackBoxes, limit } = module;
  const parameters = Object.entries(module.parameters).map((entry) => entry.join(' = '));
  const where = [
    `${module.file}:${module.line}`,
    ...parameters,
    target.textbook ? 'unit delays' : `estimated for ${target.name}`,
    ...(constraints.length > 0 ? [`held to ${listed(constraints)}`] : []),
  ];
  const requiredPs = top.requiredPs(top.timing().clocks[0]);
  const notes = [
    ...(blackBoxes.length > 0
      ? [
          `These figures leave out the paths through ${listed(blackBoxes)}. Add ${blackBoxes.length === 1 ? 'its file' : 'their files'}, or search a folder with --workspace.`,
        ]
      : []),
    ...(!module.forecast && module.clocks.some((clock) => gains(clock, target) && clock.period > (clock.required ?? 0))
      ? ["'hdl-retime retime' with the same arguments looks for the edit."]
      : []),
  ];
  return [
    `${styled('bold', harmless(module.name))}  ${styled('dim', harmless(where.join(', ')))}`,
    '',
    ...figureLines(module, target, requiredPs && toNs(requiredPs)),
    ...notes.flatMap((note) => ['', ...wrapped(note, '  ')]),
    ...pathSections(module, target),
    ...section(`What limits retiming: ${LIMIT_NAMES[limit.kind]}`, wrapped(limit.message, '', 96)),
    ...section('What would help', module.forecast ? forecastLines(module.forecast, target) : []),
    ...section('Clock crossings, which are not timed', crossingLines(module)),
    ...section('Pinned registers', pinLines(module)),
  ];
}

function belowLines(modules: ModuleReport[], target: Target): string[] {
  const rows = modules
    .toSorted((a, b) => b.period - a.period)
    .slice(0, MAX_MODULES_SHOWN)
    .map((module) => [
      module.name,
      timeText(ps(module.period), target),
      gains(module, target) ? timeText(ps(module.optimalPeriod), target) : '',
      String(module.registerBits),
      module.registerBits > 0 ? LIMIT_NAMES[module.limit.kind] : '',
    ]);
  const [header, ...lines] = table([['', 'period', 'retimed', 'bits', 'limit'], ...rows], [1, 2, 3]);
  const more =
    modules.length > rows.length ? [`… and ${modules.length - rows.length} faster ones; --json lists all`] : [];
  return rows.length > 0 ? [styled('dim', header), ...lines, ...more] : [];
}

/** The report, laid out for a person. */
export function reportLines(
  { modules: [first, ...below], constraints, diagnostics }: Report,
  top: ModuleAnalysis,
): string[] {
  const { unbuilt } = top.elaboration();
  if (unbuilt === 'testBench' && !top.unit.broken)
    return [
      harmless(`'${top.name}' is a test bench, so it is not timed. Name the design's files, or its --top.`),
      ...abridgedDiagnosticLines(diagnostics),
    ];
  // Figures for what is left of a module would only mislead.
  if (top.unit.broken || unbuilt)
    return abridgedDiagnosticLines(diagnostics.filter(({ code }) => code !== 'slow-path'));
  return [
    ...topLines(first, constraints, top),
    ...section('Modules below it, each on its own', belowLines(below, top.design.target)),
    ...(diagnostics.length > 0 ? ['', ...abridgedDiagnosticLines(diagnostics)] : []),
  ];
}
