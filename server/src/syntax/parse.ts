import { tokenMatcher, type IRecognitionException } from 'chevrotain';
import { checkCancelled } from '../support/cancellation';
import { isStackOverflow, severityOf, type Diagnostic } from '../support/diagnostics';
import { lineOf, type SourceFile } from '../support/source';
import type { SyntaxTree, Unit } from './ast';
import { Grammar, type ParsedUnit } from './grammar/items';
import { preprocess, type Preprocessed, type PreprocessorContext } from './preprocessor';
import * as T from './tokens';
import { isToken, spanOf, type Dialect, type Token } from './tokens';

let sharedGrammar: Grammar | undefined;

/** Always gives a tree. A unit with a fault is marked broken, and does not disturb the others. */
export function parse(file: SourceFile, context: PreprocessorContext): SyntaxTree {
  const source = preprocess(file, context);
  if (/\.svh?$/i.test(file.path)) return read(file, source, 'systemverilog').tree;
  // `logic` is a fair name in a .v file, yet many .v files hold SystemVerilog: the reading that gets further wins.
  const plain = read(file, source, 'verilog');
  if (plain.firstError === Infinity && !source.tokens.some(isSystemVerilogKeyword)) return plain.tree;
  const extended = read(file, source, 'systemverilog');
  return extended.firstError >= plain.firstError ? extended.tree : plain.tree;
}

/** `logic q;` also parses as plain Verilog, as a variable of a type named `logic`. */
function isSystemVerilogKeyword({ image }: Token): boolean {
  return T.keywordsOf.systemverilog.has(image) && !T.keywordsOf.verilog.has(image);
}

interface Reading {
  tree: SyntaxTree;
  /** The index of the first token with a syntax error. */
  firstError: number;
}

function read(file: SourceFile, source: Preprocessed, dialect: Dialect): Reading {
  const tokens = withKeywords(source.tokens, dialect);
  const { conditionalRegions, faults, netTypes } = source;
  const tree: SyntaxTree = {
    file,
    units: [],
    items: [],
    conditionalRegions,
    diagnostics: faults.map((each) => each.diagnostic),
  };
  const grammar = (sharedGrammar ??= new Grammar());
  let firstError = Infinity;

  for (const { from, to, isUnit } of splitAtUnits(tokens)) {
    checkCancelled();
    const chunk = tokens.slice(from, to);
    let parsed: ParsedUnit | undefined;
    let errors: Diagnostic[];
    grammar.input = chunk;
    try {
      if (isUnit) parsed = grammar.unit();
      else tree.items.push(...(grammar.items() ?? []));
      errors = independentErrors(grammar.errors, chunk);
      if (errors.length > 0) firstError = Math.min(firstError, from + indexOfError(grammar.errors[0], chunk));
    } catch (error) {
      if (!isStackOverflow(error)) throw error;
      errors = [{ code: 'limit', span: spanOf(chunk[0]), message: 'The code here nests too deeply to be read.' }];
    }
    const preprocessorFailed = faults.some(
      ({ at, diagnostic }) =>
        severityOf[diagnostic.code] === 'error' &&
        at >= from + Number(isUnit) &&
        at <= to - Number(isUnit && to < tokens.length),
    );
    // What follows from a missing macro is no fault of its own.
    if (!preprocessorFailed) tree.diagnostics.push(...errors);
    if (!isUnit) continue;
    const implicitNets = netTypes.findLast((change) => change.from <= from)?.implicit ?? true;
    const unit = parsed ?? outlineOf(chunk);
    if (unit) tree.units.push({ ...unit, broken: errors.length > 0 || preprocessorFailed, implicitNets, tree });
  }
  grammar.input = [];
  return { tree, firstError };
}

function withKeywords(tokens: Token[], dialect: Dialect): Token[] {
  for (const each of tokens) {
    const keyword = T.keywordsOf.systemverilog.has(each.image) && (T.keywordsOf[dialect].get(each.image) ?? T.Word);
    if (keyword) [each.tokenType, each.tokenTypeIdx] = [keyword, keyword.tokenTypeIdx ?? 0];
  }
  return tokens;
}

/** Each unit is parsed alone, so that recovery can never run into the next. */
function splitAtUnits(tokens: Token[]): { from: number; to: number; isUnit: boolean }[] {
  const chunks: { from: number; to: number; isUnit: boolean }[] = [];
  let open = { from: 0, isUnit: false };
  const cut = (at: number, isUnit: boolean): void => {
    if (at > open.from) chunks.push({ ...open, to: at });
    open = { from: at, isUnit };
  };
  tokens.forEach((each, index) => {
    if (tokenMatcher(each, T.UnitEnd))
      cut(Math.min(tokens.length, index + (tokens[index + 1]?.image === ':' ? 3 : 1)), false);
    else if (tokenMatcher(each, T.UnitKeyword)) {
      const isType = ['(', ',', 'virtual', 'typedef', 'extern'].includes(tokens[index - 1]?.image);
      if (!isType && tokens[index + 1]?.image !== 'class') cut(index, true);
    }
  });
  cut(tokens.length, false);
  return chunks;
}

/** What is known of a unit that could not be parsed at all. */
function outlineOf(chunk: Token[]): ParsedUnit | undefined {
  const [keyword, name] = chunk;
  if (name?.tokenType !== T.Word) return undefined;
  const kind: Unit['kind'] = keyword.image === 'interface' || keyword.image === 'package' ? keyword.image : 'module';
  const span = spanOf(keyword, chunk[chunk.length - 1]);
  const empty = { header: [], hasParameterList: false, portDeclarations: [], ports: [], items: [] };
  return { kind, span, name: { name: name.image, span: spanOf(name) }, ...empty };
}

function indexOfError({ token }: IRecognitionException, chunk: Token[]): number {
  return isToken(token) ? chunk.indexOf(token) : chunk.length;
}

/** One error for each break: what recovery trips over is dropped until a new process or assignment starts. */
function independentErrors(errors: IRecognitionException[], chunk: Token[]): Diagnostic[] {
  const startsAfresh = (each: Token): boolean => tokenMatcher(each, T.ProcessKeyword) || each.image === 'assign';
  const kept: Diagnostic[] = [];
  let previous: number | undefined;
  for (const error of errors) {
    const index = indexOfError(error, chunk);
    const at = chunk[Math.min(index, chunk.length - 1)];
    const closesSomething = index === chunk.length || /^(end|else$)/.test(at.image);
    if (previous === undefined || (!closesSomething && chunk.slice(previous + 1, index).some(startsAfresh))) {
      // A missing semicolon belongs to the line that lacks it.
      const before = chunk[index - 1];
      const blamesBefore =
        before && error.message.startsWith("Expected ';'") && lineOf(spanOf(before)) < lineOf(spanOf(at));
      kept.push({ code: 'syntax', span: spanOf(blamesBefore ? before : at), message: error.message });
    }
    previous = index;
  }
  return kept;
}
