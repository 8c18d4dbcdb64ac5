import type { Command } from 'commander';
import { reportDesign } from '../analysis/report';
import { namerFor, openDesign, withDesignFlags, type DesignFlags } from './designOptions';
import { reportLines } from './reportText';
import { EXIT, print, printJson } from './terminal';

function run(files: string[], flags: DesignFlags & { json?: boolean }): void {
  const { report, top } = reportDesign(() => openDesign(files, flags), namerFor(files));
  if (flags.json) printJson(report);
  else print(reportLines(report, top.design.target));
  const isUnreadable = top.unit.broken || report.diagnostics.some(({ severity }) => severity === 'error');
  process.exitCode = isUnreadable ? EXIT.usage : top.missedClocks().length > 0 ? EXIT.failed : EXIT.done;
}

export function addReport(program: Command): void {
  withDesignFlags(program.command('report'))
    .description('show the timing, its bounds, and what limits them')
    .argument('[file...]', 'Verilog or SystemVerilog files')
    .option('--json', 'print JSON')
    .action(run);
}
