import { type Command } from 'commander';
import { propose } from '../analysis/editing/propose';
import { timeText } from '../analysis/figures';
import { measureModule } from '../analysis/measuring';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import type { FileNamer } from '../analysis/report';
import type { MeasuredVersion, MeasurementReport } from '../protocol/measurement';
import { counted } from '../support/wording';
import { checkClockNames, FILES_HELP, namerFor, openTop, withDesignFlags, type DesignFlags } from './designOptions';
import { countWithin, supervised } from './supervision';
import { EXIT, harmless, print, printJson, styled, table, wrapped } from './terminal';

interface MeasureFlags extends DesignFlags {
  json?: boolean;
  retime?: boolean;
  seeds?: number;
}

const MOST_SEEDS = 99;
const PS_PER_NS = 1000;

function pathLines(title: string, { criticalPath, wire }: MeasuredVersion): string[] {
  const rows = criticalPath.map(({ name, file, line, arrival, cells }) => [
    arrival.toFixed(2),
    cells > 0 ? counted(cells, 'cell') : '',
    name,
    file === undefined ? '' : `${file}:${line}`,
  ]);
  const heading = `  ${title}${wire > 0 ? `, with ${wire.toFixed(2)} ns of wire` : ''}`;
  return ['', heading, ...table(rows, [0, 1]).map((row) => `    ${row}`)];
}

function linesOf({ module, target, tools, before, after, notes }: MeasurementReport, top: ModuleAnalysis): string[] {
  const row = (label: string, { period, estimate }: MeasuredVersion): string[] => [
    label,
    `${period.toFixed(2)} ns`,
    timeText(estimate * PS_PER_NS, top.design.target),
    `${estimate < period ? '−' : '+'}${Math.abs(100 * (estimate / period - 1)).toFixed()}%`,
  ];
  const rows = [
    ['', 'Measured', 'Estimated', 'Error'],
    row('As written', before),
    ...(after ? [row('Retimed', after)] : []),
  ];
  return [
    styled('bold', harmless(`${module}, by ${tools} for ${target}`)),
    '',
    ...table(rows, [1, 2, 3]).map((line) => `  ${line}`),
    ...pathLines('Real critical path', before),
    ...(after ? pathLines('Real critical path of the retimed text', after) : []),
    ...notes.flatMap((note) => ['', ...wrapped(note, '  ')]),
  ];
}

function withFileNames(version: MeasuredVersion, nameOf: FileNamer): MeasuredVersion {
  return {
    ...version,
    criticalPath: version.criticalPath.map((step) => ({ ...step, file: step.file && nameOf(step.file) })),
  };
}

async function run(files: string[], flags: MeasureFlags): Promise<void> {
  const [top, nameOf] = [openTop(files, flags), namerFor(files)];
  checkClockNames(top, flags);
  const outcome = flags.retime ? propose(top, { kind: 'retime' }) : undefined;
  const changes = outcome?.kind === 'proposal' ? outcome.changes : [];
  const { before, after, notes, ...rest } = await supervised((supervision) =>
    measureModule(top, { ...supervision, changes, seeds: flags.seeds }),
  );
  const report: MeasurementReport = {
    ...rest,
    before: withFileNames(before, nameOf),
    after: after && withFileNames(after, nameOf),
    notes: outcome?.kind === 'refusal' ? [`There is no edit to measure. ${outcome.reason}`, ...notes] : notes,
  };
  if (flags.json) printJson(report);
  else print(linesOf(report, top));
  // The tools take all clocks as one, so only the loosest demand is surely missed.
  const allowedPs = Math.max(...top.timing().clocks.map((clock) => top.requiredPs(clock) ?? Infinity));
  process.exitCode = (after ?? before).period > allowedPs / PS_PER_NS ? EXIT.failed : EXIT.done;
}

export function addMeasure(program: Command): void {
  withDesignFlags(program.command('measure'))
    .description('run your Yosys with nextpnr or OpenSTA, and put the real period beside the estimate')
    .argument('[file...]', FILES_HELP)
    .option('--retime', "also measure the edit that 'retime' would make; no file is changed")
    .option('--seeds <count>', 'take the median of this many placements (default: 1)', countWithin(1, MOST_SEEDS))
    .option('--json', 'print JSON')
    .action(run);
}
