import type { Command } from 'commander';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { propose } from '../analysis/editing/propose';
import { readingDiagnosticsOf } from '../analysis/findings';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import { reportDiagnostic, type FileNamer } from '../analysis/report';
import { replaceText } from '../project/files';
import type { EditRequest, FileChange, Move, Outcome, Proposal } from '../protocol/edits';
import { groupBy } from '../support/collections';
import { listed } from '../support/wording';
import { namerFor, openDesign, withDesignFlags, type DesignFlags } from './designOptions';
import { diagnosticLines } from './reportText';
import { EXIT, harmless, print, printJson, styled, table, wrapped } from './terminal';

export interface EditFlags extends DesignFlags {
  write?: boolean;
  json?: boolean;
}

export function withEditFlags(command: Command): Command {
  return withDesignFlags(command)
    .argument('[file...]', 'Verilog or SystemVerilog files')
    .option('--write', 'change the files, in place of printing a diff')
    .option('--json', 'print a summary as JSON');
}

function diffOf({ file, oldText, newText }: FileChange, nameOf: FileNamer): string {
  const name = nameOf(file);
  return createTwoFilesPatch(name, name, oldText, newText, undefined, undefined, {
    context: 3,
    headerOptions: FILE_HEADERS_ONLY,
  });
}

function coloured(diff: string): string {
  if (!process.stdout.isTTY) return diff;
  const styles = { '+': 'green', '-': 'red', '@': 'cyan' } as const;
  return harmless(diff.replaceAll('\r\n', '\n')).replace(/^([-+@]).*/gm, (line, mark: keyof typeof styles) =>
    styled(styles[mark], line),
  );
}

function moveLines(moves: Move[]): string[] {
  const groups = groupBy(moves, ({ from, to, lag }) => JSON.stringify([from, to, lag > 0]));
  return [...groups.values()].flatMap((group) => {
    const [{ from, lag }] = group;
    const across = listed([...new Set(group.map((move) => `\`${move.across}\``))], 5);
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
    diff: changes.map((change) => diffOf(change, nameOf)).join(''),
  };
}

/** Runs an editing command. The diff goes to standard output, and all that is said about it to standard error. */
export function runEdit(files: string[], flags: EditFlags, request: EditRequest): void {
  const nameOf = namerFor(files);
  const top = openDesign(files, flags).top();
  const diagnostics = readingDiagnosticsOf(top).map((each) => reportDiagnostic(each, nameOf));
  print(
    diagnosticLines(
      diagnostics.filter(({ severity }) => severity !== 'info'),
      process.stderr,
    ),
    process.stderr,
  );
  if (top.unit.broken || diagnostics.some(({ severity }) => severity === 'error')) {
    if (flags.json) printJson({ changed: false, before: top.figures(), after: top.figures(), diagnostics });
    process.exitCode = EXIT.usage;
    return;
  }

  const outcome = propose(top, request);
  const changes = outcome.kind === 'proposal' ? outcome.changes : [];
  if (flags.write) for (const { file, oldText, newText } of changes) replaceText(file, oldText, newText);
  if (flags.json) printJson(summaryOf(outcome, top, nameOf));
  else {
    if (!flags.write) for (const change of changes) process.stdout.write(coloured(diffOf(change, nameOf)));
    const written = flags.write ? [`Wrote ${listed(changes.map(({ file }) => harmless(nameOf(file))))}.`] : [];
    print(
      outcome.kind === 'proposal' ? [...summaryLines(outcome), ...written] : wrapped(`No edit. ${outcome.reason}`, ''),
      process.stderr,
    );
  }
  const result = (changes.length > 0 && top.in(top.design.with(changes))) || top;
  // Retiming that finds nothing has still done its job; any other transformation was asked for by name.
  const isRefused = outcome.kind === 'refusal' && !outcome.isNeedless && request.kind !== 'retime';
  process.exitCode = isRefused || result.missedClocks().length > 0 ? EXIT.failed : EXIT.done;
}
