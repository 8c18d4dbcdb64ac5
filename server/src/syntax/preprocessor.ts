import { SourceError, type Diagnostic, type DiagnosticCode } from '../support/diagnostics';
import { LIMITS, pastLimit } from '../support/limits';
import { lineOf, SourceFile, type Span } from '../support/source';
import { lex } from './lexer';
import { defineMacro, expansionTooLarge, instantiate, readArguments, type Macro } from './macros';
import * as T from './tokens';
import { spanOf, type Dialect, type Token } from './tokens';

export interface PreprocessorContext {
  /** Shared by the files of one design, in their order, as in a compiler. */
  macros: Map<string, Macro>;
  findInclude(name: string, from: SourceFile): SourceFile | undefined;
  /** A file that defines a macro which is used without an `include`, as a compiler's file order allows. */
  findMacroFile(name: string, from: SourceFile): SourceFile | undefined;
}

export interface Preprocessed {
  tokens: Token[];
  conditionalRegions: Span[];
  /** The token counts at which `default_nettype` changes. */
  netTypes: { from: number; implicit: boolean }[];
  /** The same for `begin_keywords`. Without a dialect, the file's own is back. */
  dialects: { from: number; dialect?: Dialect }[];
  faults: Fault[];
}

export interface Fault {
  /** The token count when it was met. */
  at: number;
  diagnostic: Diagnostic;
  /** The tokens around it cannot be trusted. */
  breaks: boolean;
  isUndefinedMacro?: boolean;
}

export function macroFromText(text: string): Macro {
  return { body: lex(new SourceFile('', text)) };
}

const TAKES_THE_LINE = /^`(timescale|pragma|line|unconnected_drive|default_(decay_time|trireg_strength))$/;
const IGNORED =
  /^`(celldefine|endcelldefine|nounconnected_drive|delay_mode_\w+|(en|dis)able_portfaults|(no)?suppress_faults|(end)?protect)$/;
/** Simulators bring these libraries along. Each of their macros is a statement or an item, and none is hardware. */
const VERIFICATION_LIBRARY = /^`?[uo]vm_/;
const DIGITS = /^[\da-fA-FxXzZ_]+$/;
const CONDITIONAL = /^`(ifdef|ifndef|elsif|else|endif)$/;
const TRANSLATE =
  /^\/[/*]\s*(?:synopsys|synthesis|pragma|cadence|xilinx|altera)\s+(?:translate|synthesis)[_ ](on|off)\b/i;

/** A file or a macro expansion that is being read. */
interface Input {
  tokens: Token[];
  next: number;
  isFile: boolean;
}

interface Branch {
  opener: Token;
  active: boolean;
  /** No later branch of this `ifdef` can be active. */
  settled: boolean;
}

const ANY_ARGUMENTS = { parameters: Array.from({ length: 16 }, () => ({ name: '', fallback: [] })) };
const BASED_DIGITS_INDEX = T.BasedDigits.tokenTypeIdx ?? 0;

/** Macros work on text, so one may finish a number or a name, as in 8'h`MASK. */
function continues({ tokenType }: Token, next: Token): boolean {
  if (tokenType === T.BareBase || (tokenType === T.BasedDigits && !next.spaced)) return DIGITS.test(next.image);
  return !next.spaced && tokenType === T.Word && (next.tokenType === T.Word || next.tokenType === T.Decimal);
}

class Preprocessor {
  readonly result: Preprocessed = { tokens: [], conditionalRegions: [], netTypes: [], dialects: [], faults: [] };
  private readonly inputs: Input[] = [];
  private readonly branches: Branch[] = [];
  private readonly lenders = new Set<SourceFile>();
  private readonly included = new Set<SourceFile>();
  private translateOff: Token | undefined;
  private attributes: string | undefined;
  private expandedTokens = 0;
  private includeDepth = 0;
  private lacksInclude = false;
  /** Whether anything stands between the last token and the next. */
  private spaced = true;
  /** The outermost macro use being expanded. */
  private use: { span: Span; firstOutput: number; depth: number } | undefined;

  constructor(private readonly context: PreprocessorContext) {}

  run(file: SourceFile): void {
    const goesOn = (work: () => void): boolean => {
      try {
        work();
        return true;
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
        this.addFault(error.diagnostic);
        return error.diagnostic.code !== 'limit';
      }
    };
    const handleAll = (): void => {
      for (let current = this.next(); current; current = this.next()) this.handle(current);
    };
    if (!goesOn(() => this.open(file))) return;
    while (this.inputs.length > 0) if (!goesOn(handleAll)) return;
    for (const { opener } of this.branches) this.report('preprocessor', opener, `This ${opener.image} has no \`endif.`);
    if (this.translateOff) this.markConditional(this.translateOff, file.text.length);
  }

  private open(file: SourceFile): number {
    if (file.text.length > LIMITS.fileCharacters) {
      const start: Span = { file, start: 0, end: 0, origin: 'inexact' };
      throw pastLimit('fileCharacters', start, 'This file is longer than # characters.');
    }
    const tokens = lex(file);
    this.inputs.push({ tokens, next: 0, isFile: true });
    this.includeDepth++;
    return tokens.length;
  }

  private next(keepUseOpen = false): Token | undefined {
    for (let input = this.inputs.at(-1); input; input = this.inputs.at(-1)) {
      if (this.use && this.inputs.length <= this.use.depth && !keepUseOpen) this.closeUse(this.use);
      if (input.next < input.tokens.length) return input.tokens[input.next++];
      if (this.inputs.pop()?.isFile) this.includeDepth--;
    }
    return undefined;
  }

  private closeUse({ span, firstOutput }: { span: Span; firstOutput: number }): void {
    const produced = this.result.tokens.slice(firstOutput);
    const expansion = { first: produced[0], last: produced[produced.length - 1], span };
    for (const each of produced) each.expansion = expansion;
    this.use = undefined;
  }

  private handle(current: Token): void {
    const type = current.tokenType;
    this.spaced ||= current.spaced || type === T.Continuation || type === T.Attribute;
    if (type === T.Directive && CONDITIONAL.test(current.image)) return this.branch(current);
    if (this.branches.at(-1)?.active === false) {
      // A definition may hold directives of its own, which must not count here.
      if (current.image === '`define') this.restOfLine(current);
    } else if (type === T.Comment) this.notePragma(current);
    else if (this.translateOff || type === T.Continuation) return;
    else if (type === T.Directive) this.directive(current);
    else if (type === T.Attribute) this.attributes = (this.attributes ?? '') + current.image;
    else if (type === T.OpenComment)
      this.report('syntax', { ...current, end: current.start + 2 }, 'This comment is never closed.');
    else this.emit(current);
  }

  private emit(current: Token): void {
    const { tokens } = this.result;
    const last = tokens[tokens.length - 1];
    current.spaced = this.spaced;
    this.spaced = false;
    if (last && continues(last, current)) {
      last.image += current.image;
      if (last.tokenType === T.BareBase) [last.tokenType, last.tokenTypeIdx] = [T.BasedDigits, BASED_DIGITS_INDEX];
      if (last.file === current.file) last.end = Math.max(last.end, current.end);
      return;
    }
    current.attributes = this.attributes;
    this.attributes = undefined;
    tokens.push(current);
  }

  private notePragma(comment: Token): void {
    const state = TRANSLATE.exec(comment.image)?.[1].toLowerCase();
    if (state === 'off') this.translateOff ??= comment;
    if (state === 'on' && this.translateOff) {
      this.markConditional(this.translateOff, comment.end);
      this.translateOff = undefined;
    }
  }

  private markConditional(opener: Token, end: number): void {
    this.result.conditionalRegions.push({ ...spanOf(opener), end });
  }

  private branch(directive: Token): void {
    const keyword = directive.image.slice(1);
    this.spaced = true;
    const isDefined = (): boolean => this.context.macros.has(this.nameAfter(directive).image);
    if (keyword === 'ifdef' || keyword === 'ifndef') {
      const outerActive = this.branches.at(-1)?.active ?? true;
      const active = isDefined() === (keyword === 'ifdef') && outerActive;
      this.branches.push({ opener: directive, active, settled: active || !outerActive });
      return;
    }
    const open = this.branches.at(-1);
    if (!open) throw new SourceError('preprocessor', spanOf(directive), `This ${directive.image} has no \`ifdef.`);
    if (keyword === 'endif') {
      this.branches.pop();
      return this.markConditional(open.opener, directive.end);
    }
    open.active = (keyword === 'else' || isDefined()) && !open.settled;
    open.settled ||= open.active;
  }

  private nameAfter(directive: Token): Token {
    const name = this.next(true);
    if (name?.tokenType === T.Word) return name;
    throw new SourceError('preprocessor', spanOf(directive), `${directive.image} needs a name.`);
  }

  /** Continued lines count as one. Within a macro's body, the line is the rest of the body. */
  private restOfLine(from: Token): Token[] {
    const input = this.inputs[this.inputs.length - 1];
    const line: Token[] = [];
    let lineEnd = input.isFile ? from.file.lineEnd(from.start) : Infinity;
    while (input.next < input.tokens.length && input.tokens[input.next].start < lineEnd) {
      const current = input.tokens[input.next++];
      if (current.tokenType !== T.Comment && current.tokenType !== T.Continuation) line.push(current);
      if (!input.isFile) continue;
      const continues = current.tokenType === T.Comment && current.image.trimEnd().endsWith('\\');
      lineEnd = current.file.lineEnd(continues ? current.file.nextLineStart(current.end) : current.end);
    }
    return line;
  }

  private directive(directive: Token): void {
    const { macros } = this.context;
    const { tokens, netTypes, dialects } = this.result;
    switch (directive.image) {
      case '`define': {
        const [name, ...rest] = this.restOfLine(directive);
        if (name?.tokenType === T.Word) macros.set(name.image, defineMacro(rest));
        else this.report('preprocessor', directive, '`define needs a name.');
        return;
      }
      case '`undef':
        return void macros.delete(this.nameAfter(directive).image);
      case '`undefineall':
        return macros.clear();
      case '`include':
        return this.include(directive);
      case '`default_nettype':
        return void netTypes.push({ from: tokens.length, implicit: this.nameAfter(directive).image !== 'none' });
      case '`resetall':
        return void netTypes.push({ from: tokens.length, implicit: true });
      case '`begin_keywords': {
        const dialect = this.next(true)?.image.includes('1364') ? 'verilog' : 'systemverilog';
        return void dialects.push({ from: tokens.length, dialect });
      }
      case '`end_keywords':
        return void dialects.push({ from: tokens.length });
      case '`__FILE__':
        return this.expand(directive, macroFromText(JSON.stringify(directive.file.path)));
      case '`__LINE__':
        return this.expand(directive, macroFromText(String(lineOf(spanOf(directive)))));
    }
    const macro = macros.get(directive.image.slice(1)) ?? this.borrowMacro(directive);
    if (macro) this.expand(directive, macro);
    else if (TAKES_THE_LINE.test(directive.image)) this.restOfLine(directive);
    else if (!IGNORED.test(directive.image)) this.passOver(directive);
  }

  /** Leaves out a macro that is not defined, with its arguments. */
  private passOver(use: Token): void {
    const input = this.inputs[this.inputs.length - 1];
    const isLibrary = VERIFICATION_LIBRARY.test(use.image);
    const takesArguments = input.tokens[input.next]?.image === '(' && (isLibrary || !input.tokens[input.next].spaced);
    if (isLibrary) return this.expand(use, { ...macroFromText('begin end'), ...(takesArguments && ANY_ARGUMENTS) });
    const diagnostic: Diagnostic = this.lacksInclude
      ? {
          code: 'missing-include',
          span: spanOf(use),
          message: `Macro ${use.image} is not defined; it may be in the include file that is missing.`,
        }
      : { code: 'preprocessor', span: spanOf(use), message: `Macro ${use.image} is not defined.` };
    this.addFault(diagnostic, true, true);
    if (takesArguments) readArguments(input.tokens[input.next++], () => this.next(true));
  }

  /** Takes the definitions, and nothing else, from the file that has this macro. */
  private borrowMacro({ image, file }: Token): Macro | undefined {
    const { macros } = this.context;
    if (VERIFICATION_LIBRARY.test(image) || TAKES_THE_LINE.test(image) || IGNORED.test(image)) return undefined;
    const lender = this.context.findMacroFile(image.slice(1), file);
    if (!lender || this.lenders.has(lender)) return undefined;
    this.lenders.add(lender);
    const borrowed = new Map(macros);
    preprocess(lender, { ...this.context, macros: borrowed, findMacroFile: () => undefined });
    for (const [name, macro] of borrowed) if (!macros.has(name)) macros.set(name, macro);
    return macros.get(image.slice(1));
  }

  private include(directive: Token): void {
    let name = this.next(true);
    for (let macro; name?.tokenType === T.Directive && (macro = this.context.macros.get(name.image.slice(1)));) {
      this.expand(name, macro);
      name = this.next(true);
    }
    const path =
      name?.image === '<'
        ? this.restOfLine(name)
            .map((each) => each.image)
            .join('')
            .slice(0, -1)
        : name?.tokenType === T.StringLiteral && name.image.slice(1, -1);
    if (!name || !path) return this.report('preprocessor', directive, '`include needs a file name in quotes.');
    const file = this.context.findInclude(path, directive.file);
    if (!file) {
      if (VERIFICATION_LIBRARY.test(path)) return;
      this.lacksInclude = true;
      const message = `Cannot find the include file '${path}'.`;
      return this.addFault({ code: 'missing-include', span: spanOf(name), message }, false);
    }
    if (this.includeDepth > LIMITS.includeDepth)
      throw pastLimit('includeDepth', spanOf(name), `Includes nest more than # deep; does '${path}' include itself?`);
    // A file's first inclusion costs no more than typing it; only repeats can multiply.
    const length = this.open(file);
    if (this.included.has(file)) this.count(length + 10, spanOf(name));
    this.included.add(file);
  }

  private count(tokens: number, span: Span): void {
    if ((this.expandedTokens += tokens) > LIMITS.expandedTokens) throw expansionTooLarge(span);
  }

  private expand(use: Token, macro: Macro): void {
    const outermost = !this.use;
    const current = (this.use ??= {
      span: spanOf(use),
      firstOutput: this.result.tokens.length,
      depth: this.inputs.length,
    });
    let values: Token[][] = [];
    if (macro.parameters) {
      const opener = this.next(true);
      if (opener?.image !== '(')
        throw new SourceError('preprocessor', spanOf(use), `Macro ${use.image} needs arguments.`);
      const list = readArguments(opener, () => this.next(true));
      values = list.values;
      if (list.closer.file === current.span.file) current.span.end = Math.max(current.span.end, list.closer.end);
    }
    const tokens = instantiate(macro, outermost ? { ...use, end: current.span.end } : use, values, this.context.macros);
    if (this.inputs.length - current.depth > LIMITS.macroDepth)
      throw pastLimit('macroDepth', current.span, `Macros nest more than # deep; does ${use.image} use itself?`);
    this.count(tokens.length + 1, current.span);
    this.inputs.push({ tokens, next: 0, isFile: false });
  }

  private report(code: DiagnosticCode, at: Token, message: string): void {
    this.addFault({ code, span: spanOf(at), message });
  }

  private addFault(diagnostic: Diagnostic, breaks = true, isUndefinedMacro = false): void {
    const { faults, tokens } = this.result;
    faults.push({ at: tokens.length, diagnostic, breaks, isUndefinedMacro });
  }
}

export function preprocess(file: SourceFile, context: PreprocessorContext): Preprocessed {
  const preprocessor = new Preprocessor(context);
  preprocessor.run(file);
  return preprocessor.result;
}
