import path from 'node:path';
import type { SourceFile, Span } from '../support/source';
import { kindOf } from './fileKinds';
import type { Settings } from './options';
import { resolved, type Reading } from './settings';

export const MAX_LIST_DEPTH = 32;

interface Word {
  text: string;
  span: Span;
}

/** A comment starts only where a word could, since `rtl//a.v` and `rtl/*.v` are paths. */
const TOKEN = /\/\/[^\r\n]*|#[^\r\n]*|\/\*[\s\S]*?(?:\*\/|$)|\\(?=\s|$)|((?:"[^"\r\n]*"|\\ |\S)+)/g;

/** Other tools' options whose value could be taken for a source file. */
const TAKES_A_VALUE = /^--?(o|l|log|work|Mdir|exe|CFLAGS|LDFLAGS|sv_lib|timescale|L|P|x-assign|x-initial|prefix)$/;

const NOT_VERILOG = /\.(vhdl?|c|h|hpp|cxx|o|a|so|vlt|tcl|xci|qip|mem|hex|mif|coe|lib|db|sdf|upf)$/i;

/** The words of each line. */
function linesOf(file: SourceFile): Word[][] {
  const lines: Word[][] = [];
  let lineEnd = -1;
  for (const { 1: word, index } of file.text.matchAll(TOKEN)) {
    if (!word) continue;
    if (index > lineEnd) lines.push([]);
    if (index > lineEnd) lineEnd = file.lineEnd(index);
    lines[lines.length - 1].push({
      text: word,
      span: { file, start: index, end: index + word.length, origin: 'typed' },
    });
  }
  return lines;
}

const unquoted = (text: string): string => text.replace(/\\([" ])|"/g, '$1');

type Found = Required<Omit<Settings, 'fileLists' | 'constraintFiles' | 'top' | 'target' | 'periods' | 'boundary'>> &
  Pick<Settings, 'top' | 'constraintFiles'>;

class ListReader {
  readonly found: Found = {
    files: [],
    includeDirs: [],
    libraryFiles: [],
    libraryDirs: [],
    libraryExtensions: [],
    defines: {},
    parameters: {},
  };
  private readonly open: string[] = [];
  private readonly done = new Set<string>();
  /** Where the paths in the current list may start, likeliest first. */
  private folders: string[] = [];

  constructor(
    private readonly reading: Reading,
    private readonly base: string,
  ) {}

  /** Simulators start a `-f` list's paths at the working folder, and a `-F` list's at its own. We try the other too. */
  read(list: SourceFile, isRelative: boolean): void {
    if (this.done.has(list.path)) return;
    const outer = this.folders;
    const own = path.dirname(list.path);
    this.folders = isRelative ? [own, this.base] : [this.base, own, ...outer];
    this.open.push(list.path);
    const words = linesOf(list).flatMap((line) => this.withSpacedPath(line));
    for (let index = 0; index < words.length; index++) index += this.take(words[index], words.at(index + 1));
    this.open.pop();
    this.done.add(list.path);
    this.folders = outer;
  }

  /** Icarus takes the rest of a line for one path, spaces and all. */
  private withSpacedPath(line: Word[]): Word[] {
    const from = /^-[fFvy]$/.test(line[0].text) ? 1 : 0;
    if (line.length < from + 2) return line;
    const span = { ...line[from].span, end: line[line.length - 1].span.end };
    const text = span.file.text.slice(span.start, span.end);
    const written = text.replace(/^\+incdir\+/, '');
    const isPath = this.folders.some((folder) => this.reading.exists(resolved(folder, written)));
    return isPath ? [...line.slice(0, from), { text, span }] : line;
  }

  /** Gives the number of further words that it used. */
  private take(word: Word, next: Word | undefined): number {
    const { found } = this;
    const { text, span } = word;
    const plus = /^\+(incdir|define|libext|libdir)\+(.*)$/s.exec(text);
    if (plus) {
      for (const value of plus[2].match(/(?:"[^"]*"|[^+])+/g) ?? []) this.set(`+${plus[1]}`, { text: value, span });
      return 0;
    }
    if (/^(-[fFvyIDGs]|-file|-incdir|-define|--?top(-module)?)$/.test(text)) {
      if (next) this.set(text, next);
      else this.reading.fault(span, `'${text}' needs a value.`);
      return 1;
    }
    const joined = /^(-[IDG]|--top(?:-module)?(?==))=?(.+)$/s.exec(text);
    if (joined) this.set(joined[1], { text: joined[2], span });
    // What follows another tool's option is its value, unless it looks like a file of ours.
    else if (text.startsWith('-'))
      return Number(!!next && (TAKES_A_VALUE.test(text) || !(/^[-+]/.test(next.text) || kindOf(unquoted(next.text)))));
    else if (!text.startsWith('+') && !NOT_VERILOG.test(unquoted(text))) {
      const kind = kindOf(unquoted(text));
      if (kind === 'list') this.set('-f', word);
      else if (kind === 'constraints') (found.constraintFiles ??= []).push(...this.locate(word));
      else if (kind === 'hdl' || !kind) found.files.push(...this.locate(word));
      else found.libraryFiles.push(...this.locateIfThere(word));
    }
    return 0;
  }

  private set(option: string, value: Word): void {
    const { found } = this;
    switch (option) {
      case '-f':
      case '-file':
      case '-F':
        return this.locate(value).forEach((file) => this.nest(file, value, option === '-F'));
      case '-v':
        return void found.libraryFiles.push(...this.locate(value));
      case '-y':
      case '+libdir':
        return void found.libraryDirs.push(...this.locateIfThere(value));
      case '-I':
      case '-incdir':
      case '+incdir':
        return void found.includeDirs.push(...this.locateIfThere(value));
      case '+libext':
        return void found.libraryExtensions.push(value.text);
      case '-D':
      case '-define':
      case '+define':
        return this.assign(found.defines, value, '1');
      case '-G':
        return this.assign(found.parameters, value);
      default:
        found.top = unquoted(value.text);
    }
  }

  private assign(values: Record<string, string>, { text, span }: Word, fallback?: string): void {
    // A value may be a string, so its quotes stay; `$clog2` is no variable.
    const filled = text.replace(
      /\$(?:\{\w+\}|\(\w+\)|[A-Z_][A-Z\d_]*\b)/g,
      (name) => this.reading.expand(name, span) ?? '',
    );
    const [, name, value = fallback] = /^([a-zA-Z_][\w$]*)(?:=(.*))?$/s.exec(filled.replace(/^"(.*)"$/, '$1')) ?? [];
    if (name && value !== undefined) values[name] = value.replace(/\\([" '])/g, '$1');
    else this.reading.fault(span, `'${text}' is not of the form NAME=VALUE.`);
  }

  private locate({ text, span }: Word): string[] {
    const written = this.reading.expand(unquoted(text), span);
    return written === undefined ? [] : this.reading.filesAt(written, this.folders, span);
  }

  /** Simulators pass over a folder that is not there, and so do we. */
  private locateIfThere({ text, span }: Word): string[] {
    const written = this.reading.expand(unquoted(text), span);
    const places = written === undefined ? [] : this.folders.map((folder) => resolved(folder, written));
    return places.filter((each) => this.reading.exists(each)).slice(0, 1);
  }

  private nest(file: string, word: Word, isRelative: boolean): void {
    const { reading, open } = this;
    const list = reading.files.read(file);
    const circle = [...open.slice(open.indexOf(file)), file].map((each) => path.basename(each));
    if (open.includes(file)) reading.fault(word.span, `This list includes itself: ${circle.join(' → ')}.`);
    else if (open.length >= MAX_LIST_DEPTH) reading.fault(word.span, `Lists nest more than ${MAX_LIST_DEPTH} deep.`);
    else if (list) this.read(list, isRelative);
    else reading.fault(word.span, `'${word.text}' cannot be read as text.`);
  }
}

/** What simulators' `-f` lists say. `base` stands for the working folder. Options for other tools are passed over. */
export function readFileLists(lists: SourceFile[], base: string, reading: Reading): Settings {
  const reader = new ListReader(reading, base);
  for (const list of lists) reader.read(list, false);
  return reader.found;
}
