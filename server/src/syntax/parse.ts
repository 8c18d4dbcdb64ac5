import { tokenMatcher } from 'chevrotain';
import { checkCancelled } from '../support/cancellation';
import { isStackOverflow, SourceError, type Diagnostic } from '../support/diagnostics';
import { tooDeep } from '../support/limits';
import { contains, type SourceFile } from '../support/source';
import type { Item, SyntaxTree, Unit } from './ast';
import { Grammar, type ParsedUnit } from './grammar/items';
import { preprocess, type Fault, type Preprocessed, type PreprocessorContext } from './preprocessor';
import type { ParsedItems } from './reuse';
import { checkNesting, independentErrors, indexOfError } from './syntaxErrors';
import * as T from './tokens';
import { spanOf, type Dialect, type Token } from './tokens';
import { isNamedAsBench, splitAtUnits, type Chunk } from './units';
import { findAll } from './walk';

let sharedGrammar: Grammar | undefined;

const HEADER = /\.(s?vh|svi|inc)$/i;

/** What one version of a file leaves for the next. */
interface Versions {
  earlier: ParsedItems | undefined;
  current: ParsedItems;
}

/**
 * Always gives a tree. A unit with a fault is marked broken, and does not disturb the others. With `versions` it is the
 * same tree, made sooner.
 */
export function parse(file: SourceFile, context: PreprocessorContext, versions?: Versions): SyntaxTree {
  const source = preprocess(file, context);
  if (/\.sv[hi]?$/i.test(file.path)) return read(file, source, 'systemverilog', versions).tree;
  // `logic` is a fair name in a .v file, yet many .v files hold SystemVerilog: the reading that gets further wins.
  const extended = read(file, source, 'systemverilog', versions);
  if (extended.firstError === Infinity) return extended.tree;
  if (!source.tokens.some(({ image }) => T.keywordsOf.systemverilog.has(image) && !T.keywordsOf.verilog.has(image)))
    return extended.tree;
  // Marking keywords again changes the tokens that the items so far are known by.
  versions?.current.forgetAll();
  const plain = read(file, source, 'verilog', versions);
  return extended.firstError >= plain.firstError ? extended.tree : plain.tree;
}

interface Reading {
  tree: SyntaxTree;
  /** The index of the first token with a syntax error. */
  firstError: number;
}

function read(file: SourceFile, source: Preprocessed, dialect: Dialect, versions?: Versions): Reading {
  const { tokens, conditionalRegions, netTypes } = source;
  markKeywords(source, dialect);
  const tree: SyntaxTree = { file, units: [], items: [], conditionalRegions, diagnostics: [] };
  const chunks = splitAtUnits(tokens);
  // A header may hold any piece of a module, which only the file that includes it can judge.
  const isFragment =
    (HEADER.test(file.path) || startsMidway(tokens)) &&
    !tokens.some((each) => tokenMatcher(each, T.UnitKeyword) || tokenMatcher(each, T.UnitEnd));
  const faults = new Set(source.faults);
  const syntaxErrors: Diagnostic[] = [];
  let firstError = Infinity;

  for (const chunk of chunks) {
    checkCancelled();
    const { from, to, isUnit } = chunk;
    const { unit, items, errors, errorAt } = parseChunk(chunk, versions);
    firstError = Math.min(firstError, from + errorAt);
    const isInside = ({ at }: Fault): boolean =>
      at >= from + Number(isUnit) && at <= to - Number(isUnit && to < tokens.length);
    const inside = source.faults.filter(isInside);
    for (const fault of withinSkippedCode(inside, unit ?? items)) faults.delete(fault);
    const preprocessorFailed = inside.some((fault) => fault.breaks && faults.has(fault));
    // A test bench takes macros from the simulator's command line.
    if (unit?.kind === 'module' && isNamedAsBench(unit) && chunk.tokens.at(2)?.image === ';')
      for (const fault of inside) if (fault.isUndefinedMacro) faults.delete(fault);
    // What follows from a missing macro is no fault of its own.
    if (!preprocessorFailed && !isFragment) syntaxErrors.push(...errors);
    tree.items = tree.items.concat(items);
    const implicitNets = netTypes.findLast((change) => change.from <= from)?.implicit ?? true;
    if (unit) tree.units.push({ ...unit, broken: errors.length > 0 || preprocessorFailed, implicitNets, tree });
  }
  const reported = [...faults].filter(({ isUndefinedMacro }) => !(isFragment && isUndefinedMacro));
  tree.diagnostics = [...reported.map(({ diagnostic }) => diagnostic), ...syntaxErrors];
  return { tree, firstError };
}

/** As an assignment or a list of names does. */
function startsMidway([first, second]: Token[]): boolean {
  return first?.tokenType === T.Word && ['=', '<=', ','].includes(second?.image);
}

function parseChunk(
  { tokens, isUnit }: Chunk,
  versions?: Versions,
): {
  unit?: ParsedUnit;
  items: Item[];
  errors: Diagnostic[];
  errorAt: number;
} {
  const grammar = (sharedGrammar ??= new Grammar());
  try {
    checkNesting(tokens);
    grammar.input = tokens;
    grammar.versions = versions && { ...versions, tokens, passed: 0 };
    const unit = isUnit ? (grammar.unit() ?? outlineOf(tokens)) : undefined;
    const items = isUnit ? [] : (grammar.items() ?? []);
    const { errors } = grammar;
    if (errors.length > 0) versions?.current.forgetAround(new Set(errors.map(({ token }) => token)));
    const errorAt = errors.length > 0 ? indexOfError(errors[0], tokens) : Infinity;
    return { unit, items, errors: independentErrors(errors, tokens), errorAt };
  } catch (error) {
    const fault = isStackOverflow(error) ? tooDeep(spanOf(tokens[0])) : error;
    if (!(fault instanceof SourceError)) throw fault;
    versions?.current.forgetAll();
    return { unit: isUnit ? outlineOf(tokens) : undefined, items: [], errors: [fault.diagnostic], errorAt: Infinity };
  } finally {
    grammar.input = [];
    grammar.versions = undefined;
  }
}

/** A macro that only a class or an assertion uses need not be known. */
function withinSkippedCode(faults: Fault[], syntax: object): Fault[] {
  const missing = faults.filter(({ isUndefinedMacro }) => isUndefinedMacro);
  const skipped = missing.length > 0 ? [...findAll(syntax, 'skipped'), ...findAll(syntax, 'empty')] : [];
  return missing.filter(({ diagnostic }) => skipped.some(({ span }) => contains(span, diagnostic.span)));
}

function markKeywords({ tokens, dialects }: Preprocessed, fileDialect: Dialect): void {
  let keywords = T.keywordsOf[fileDialect];
  let nextChange = 0;
  tokens.forEach((each, index) => {
    while (nextChange < dialects.length && dialects[nextChange].from <= index)
      keywords = T.keywordsOf[dialects[nextChange++].dialect ?? fileDialect];
    const before = index > 0 ? tokens[index - 1].image : '';
    // Yosys names its own cells as in `module $_DFF_P_`.
    const isCellName = before === 'module' && each.tokenType === T.SystemName;
    if (!isCellName && !T.keywordsOf.systemverilog.has(each.image)) return;
    // `queue.and` and `base::new` are members, and an interface class is a class.
    const isMember = (!each.spaced && (before === '.' || before === '::')) || (before === ':' && each.image === 'new');
    const spelling = each.image === 'interface' && tokens[index + 1]?.image === 'class' ? 'virtual' : each.image;
    // Verilator reserves `global` only where it must, and code relies on that.
    const isName = isMember || (each.image === 'global' && tokens[index + 1]?.image !== 'clocking');
    each.tokenType = (isName ? undefined : keywords.get(spelling)) ?? T.Word;
    each.tokenTypeIdx = each.tokenType.tokenTypeIdx ?? 0;
  });
}

/** What is known of a unit that could not be parsed at all. */
function outlineOf(tokens: Token[]): ParsedUnit | undefined {
  const [keyword, name] = tokens;
  if (name?.tokenType !== T.Word) return undefined;
  const kind: Unit['kind'] = keyword.image === 'interface' || keyword.image === 'package' ? keyword.image : 'module';
  const span = spanOf(keyword, tokens[tokens.length - 1]);
  const empty = { header: [], hasParameterList: false, portDeclarations: [], ports: [], items: [] };
  return { kind, span, name: { name: name.image, span: spanOf(name) }, ...empty };
}
