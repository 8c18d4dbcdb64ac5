import type { Command } from 'commander';
import { unmatchedConstraintsOf } from '../analysis/constraints/demands';
import { propose } from '../analysis/editing/propose';
import { timeText } from '../analysis/figures';
import { failedClocksOf, readingDiagnosticsOf } from '../analysis/findings';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import { reportDiagnostic, type FileNamer } from '../analysis/report';
import { InputError } from '../project/files';
import { replaceTexts } from '../project/writing';
import type { EditRequest, Move, Outcome, Proposal } from '../protocol/edits';
import { groupBy } from '../support/collections';
import { listed } from '../support/wording';
import { checkClockNames, FILES_HELP, namerFor, openTop, withDesignFlags, type DesignFlags } from './designOptions';
import { diffOf, printDiffs } from './diff';
import { isPipe } from './fileArguments';
import { diagnosticLines } from './reportText';
import { EXIT, harmless, print, printJson, showProgress, styled, table, withProgress, wrapped } from './terminal';

export interface EditFlags extends DesignFlags {
  write?: boolean;
  json?: boolean;
}

export function withEditFlags(command: Command): Command {
  return withDesignFlags(command)
    .argument('[file...]', FILES_HELP)
    .option('--write', 'change the files, in place of printing a diff')
    .option('--json', 'print a summary as JSON');
}

function moveLines(moves: Move[]): string[] {
  const groups = groupBy(moves, ({ from, lag }) => JSON.stringify([from, lag > 0]));
  return [...groups.values()].flatMap((group) => {
    const [{ from, lag }] = group;
    const operators = [...new Set(group.map((move) => move.across))];
    // A whole expression stands for its parts.
    const wholes = operators.filter((part) => !operators.some((whole) => whole !== part && whole.includes(part)));
    const across = listed(
      wholes.map((whole) => `\`${whole}\``),
      5,
    );
    const subject = from.length === 0 ? 'Registers move' : `${listed(from, 6)} ${from.length === 1 ? 'moves' : 'move'}`;
    return wrapped(`${subject} ${lag > 0 ? 'backward' : 'forward'} across ${across}.`, '  ');
  });
}

function summaryLines({ title, behaviour, moves, newRegisters, notes }: Proposal): string[] {
  return [
    ...(behaviour ? wrapped(behaviour, '').map((line) => styled('yellow', line, process.stderr)) : []),
    styled('bold', harmless(title), process.stderr),
    ...moveLines(moves),
    ...table(newRegisters.map(({ name, meaning }) => [`    ${name}`, `is ${meaning}`])),
    ...notes.flatMap((note) => wrapped(note, '  ')),
  ];
}

function summaryOf(outcome: Outcome, top: ModuleAnalysis, nameOf: FileNamer): object {
  if (outcome.kind === 'refusal')
    return { changed: false, before: top.figures(), after: top.figures(), reason: outcome.reason };
  const { before, after, behaviour, changes, moves, newRegisters, notes } = outcome;
  return {
    changed: true,
    before,
    after,
    behaviour,
    files: changes.map(({ file }) => nameOf(file)),
    moves: moves.map(({ from, to, across, lag, place }) => ({
      from,
      to,
      across,
      lag,
      file: nameOf(place.file),
      line: place.range.start.line + 1,
    })),
    newRegisters,
    notes,
    diff: changes.map(diffOf).join(''),
  };
}

function missLines(module: ModuleAnalysis): string[] {
  const { target } = module.design;
  return failedClocksOf(module).map((clock) => {
    const subject = clock.domain.clock ? `The clock '${clock.domain.name}'` : 'The logic';
    const text = `${subject} still misses ${timeText(module.requiredPs(clock) ?? 0, target)}: it needs ${timeText(clock.periodPs, target)}.`;
    return styled('red', harmless(text), process.stderr);
  });
}

function edit(files: string[], flags: EditFlags, request: EditRequest): number {
  const nameOf = namerFor(files);
  const pipe = files.find(isPipe);
  if (pipe) throw new InputError(`${pipe} is a pipe, and an edit needs a file.`);
  const top = openTop(files, flags);
  const found = [...readingDiagnosticsOf(top), ...unmatchedConstraintsOf(top)];
  const diagnostics = found.map((each) => reportDiagnostic(each, nameOf));
  const notable = diagnostics.filter(({ severity }) => severity !== 'info');
  print(diagnosticLines(notable, process.stderr), process.stderr);
  if (top.unit.broken || diagnostics.some(({ severity }) => severity === 'error')) {
    if (flags.json) printJson({ changed: false, before: top.figures(), after: top.figures(), diagnostics });
    return EXIT.usage;
  }
  checkClockNames(top, flags);
  const hasPeriod = (): boolean => top.timing().clocks.some((clock) => top.requiredPs(clock) !== undefined);
  if (request.kind === 'pipeline' && request.stages === undefined && !hasPeriod())
    throw new InputError('Give --stages, or a --period to meet.');

  showProgress(`Finding and checking an edit of ${top.name}`);
  const outcome = propose(top, request);
  const changes = outcome.kind === 'proposal' ? outcome.changes : [];
  const misses = hasPeriod() ? missLines((changes.length > 0 && top.in(top.design.with(changes))) || top) : [];
  if (flags.write) replaceTexts(changes);
  if (flags.json) printJson(summaryOf(outcome, top, nameOf));
  else {
    if (!flags.write) printDiffs(changes);
    const written = flags.write
      ? [
          `Wrote ${listed(
            changes.map(({ file }) => harmless(nameOf(file))),
            8,
          )}.`,
        ]
      : [];
    const said =
      outcome.kind === 'proposal' ? [...summaryLines(outcome), ...written] : wrapped(`No edit. ${outcome.reason}`, '');
    print([...said, ...misses], process.stderr);
  }
  // Retiming that finds nothing has still done its job; any other transformation was asked for by name.
  const isRefused = outcome.kind === 'refusal' && !outcome.isNeedless && request.kind !== 'retime';
  return isRefused || misses.length > 0 ? EXIT.failed : EXIT.done;
}

/** Runs an editing command. The diff goes to standard output, and all that is said about it to standard error. */
export function runEdit(files: string[], flags: EditFlags, request: EditRequest): void {
  process.exitCode = withProgress('Reading', () => edit(files, flags, request));
}
