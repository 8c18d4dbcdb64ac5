import { Option, type Command } from 'commander';
import { failedClocksOf } from '../analysis/findings';
import { reportDesign, reportDiagnostic, type DesignReport, type FileNamer } from '../analysis/report';
import { DEFAULT_OPTIONS } from '../project/options';
import type { Report } from '../protocol/report';
import {
  checkClockNames,
  FaultyInput,
  FILES_HELP,
  namerFor,
  openTop,
  withDesignFlags,
  type DesignFlags,
} from './designOptions';
import { htmlReport } from './htmlReport';
import { reportLines } from './reportText';
import { sarifOf } from './sarif';
import { EXIT, print, printJson, showProgress, withProgress } from './terminal';

const FORMATS = {
  text: ({ report, top }) => print(reportLines(report, top)),
  json: ({ report }) => printJson(report),
  sarif: (result) => printJson(sarifOf(result)),
  html: ({ report, top }, nameOf) => print([htmlReport(report, top, nameOf)]),
} satisfies Record<string, (result: DesignReport, nameOf: FileNamer) => void>;

const STAGES = { read: 'Reading', timing: 'Timing', solve: 'Finding the least period of' };

interface ReportFlags extends DesignFlags {
  format: keyof typeof FORMATS;
  json?: boolean;
  thorough?: boolean;
}

function run(files: string[], flags: ReportFlags): number {
  const result = reportDesign(
    () => openTop(files, flags).design,
    namerFor(files),
    (stage, { name }) => showProgress(`${STAGES[stage]} ${name}`),
    flags.thorough ? 'thorough' : 'quick',
  );
  const { report, top } = result;
  checkClockNames(top, flags);
  FORMATS[flags.json ? 'json' : flags.format](result, namerFor(files));
  if (report.diagnostics.some(({ code }) => code === 'internal')) return EXIT.internal;
  if (top.unit.broken || report.diagnostics.some(({ severity }) => severity === 'error')) return EXIT.usage;
  return failedClocksOf(top).length > 0 ? EXIT.failed : EXIT.done;
}

/** A script or a review still gets its document, with the faults and no module. */
function printFaults({ diagnostics }: FaultyInput, files: string[], flags: ReportFlags): void {
  const report: Report = {
    target: flags.target ?? DEFAULT_OPTIONS.target,
    constraints: [],
    modules: [],
    diagnostics: diagnostics.map((each) => reportDiagnostic(each, namerFor(files))),
    milliseconds: { read: 0, timing: 0, solve: 0 },
  };
  if (flags.json || flags.format === 'json') printJson(report);
  if (flags.format === 'sarif') printJson(sarifOf({ report, diagnostics }));
}

export function addReport(program: Command): void {
  withDesignFlags(program.command('report'))
    .description('show the timing, its bounds, and what limits them')
    .argument('[file...]', FILES_HELP)
    .addOption(new Option('--format <format>', 'what to print').choices(Object.keys(FORMATS)).default('text'))
    .addOption(new Option('--json', 'the same as --format json').conflicts('format'))
    .option('--thorough', 'for what would help, write and time trial edits of a large design too')
    .action((files: string[], flags: ReportFlags) => {
      try {
        process.exitCode = withProgress('Reading', () => run(files, flags));
      } catch (error) {
        if (error instanceof FaultyInput) printFaults(error, files, flags);
        throw error;
      }
    });
}
