import type { SourceFile, Span } from '../../support/source';
import type { Query, Sheet } from './sheet';

const MHZ_PER_UNIT: Record<string, number> = { hz: 1e-6, khz: 1e-3, mhz: 1 };

/** The words of each statement, without comments and quotes. */
function statementsIn(file: SourceFile, statement: RegExp): { words: string[]; span: Span }[] {
  const code = file.text.replace(/(?:#|\/\/)[^\r\n]*/g, (comment) => ' '.repeat(comment.length));
  return Array.from(code.matchAll(statement), ({ 0: text, index }) => ({
    words: text.replaceAll('"', ' ').trim().split(/\s+/),
    span: { file, start: index, end: index + text.trimEnd().length, origin: 'typed' },
  }));
}

function addClock(sheet: Sheet, name: string | undefined, megahertz: number, span: Span, form: string): void {
  if (name === undefined || !(megahertz > 0 && Number.isFinite(megahertz))) {
    sheet.faults.push({ code: 'constraint', span, message: `Write ${form}. This command is left out.`, isGrave: true });
    return;
  }
  const target: Query = { kind: 'net', patterns: [name], span };
  const clock = { name, targets: [target], period: { ns: 1000 / megahertz }, span };
  sheet.clocks = [...sheet.clocks.filter((other) => other.name !== name), clock];
}

/** The pin file of nextpnr-ice40. */
export function readPcf(file: SourceFile, sheet: Sheet): void {
  for (const { words, span } of statementsIn(file, /\S[^\r\n]*/g)) {
    const [command, name, megahertz] = words;
    if (command === 'set_frequency')
      addClock(sheet, name, Number(megahertz), span, 'set_frequency NET MHZ, with MHZ above zero');
    if (command === 'set_io' && words.length > 2)
      sheet.queries.push({ kind: 'port', patterns: words.slice(-2, -1), span });
  }
}

/** Lattice's preference file, which nextpnr-ecp5 reads too. */
export function readLpf(file: SourceFile, sheet: Sheet): void {
  for (const { words, span } of statementsIn(file, /[^\s;][^;]*/g)) {
    const command = words.slice(0, 2).join(' ').toUpperCase();
    const [name, value, unit = 'MHz'] = words.slice(2);
    if (command === 'FREQUENCY PORT' || command === 'FREQUENCY NET')
      addClock(sheet, name, Number(value) * MHZ_PER_UNIT[unit.toLowerCase()], span, 'FREQUENCY PORT "name" 25 MHZ');
    if (command === 'LOCATE COMP' && name) sheet.queries.push({ kind: 'port', patterns: [name], span });
  }
}
