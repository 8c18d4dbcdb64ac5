import { createToken, Lexer, type IToken, type TokenType } from 'chevrotain';
import type { SourceFile, Span } from '../support/source';

export type Dialect = 'verilog' | 'systemverilog';

/** A token after preprocessing. `start` and `end` give what the user typed: for an expansion, the macro's use. */
export interface Token extends IToken {
  file: SourceFile;
  start: number;
  end: number;
  /** Whether a blank or a comment stands before it. */
  spaced: boolean;
  /** Set on every token of one outermost macro use. */
  expansion: { first: Token; last: Token; span: Span } | undefined;
  /** The `(* … *)` that stand just before it. */
  attributes: string | undefined;
}

export function isToken(token: IToken): token is Token {
  return 'file' in token;
}

export function spanOf(first: Token, last: Token = first): Span {
  const whole =
    first.file === last.file && (first.expansion?.first ?? first) === first && (last.expansion?.last ?? last) === last;
  if (!whole) {
    const end = first.file === last.file ? Math.max(first.end, last.end) : first.end;
    return { file: first.file, start: first.start, end, origin: 'inexact' };
  }
  return {
    file: first.file,
    start: (first.expansion?.span ?? first).start,
    end: (last.expansion?.span ?? last).end,
    origin: first.expansion && first.expansion === last.expansion ? 'macro' : 'typed',
  };
}

const categories: TokenType[] = [];
const categoriesOf = new Map<string, TokenType[]>();
const words = (list: string): string[] => list.split(/\s+/);

/** One token type that matches any of several spellings. */
function category(label: string, spellings: string): TokenType {
  const type = createToken({ name: label, label, pattern: Lexer.NA });
  for (const spelling of words(spellings)) categoriesOf.set(spelling, [...(categoriesOf.get(spelling) ?? []), type]);
  categories.push(type);
  return type;
}

/** Loosest first (IEEE 1800-2017, table 11-2). */
const BINARY_LEVELS = [
  '||',
  '&&',
  '|',
  '^ ~^ ^~',
  '&',
  '== != === !== ==? !=?',
  '< <= > >= inside',
  '<< >> <<< >>>',
  '+ -',
  '* / %',
  '**',
];
export const precedenceOf: ReadonlyMap<string, number> = new Map(
  BINARY_LEVELS.flatMap((level, index) => words(level).map((operator) => [operator, index + 1] as const)),
);

/** Simulation-only constructs, with the keyword that ends each. */
export const closerOf: ReadonlyMap<string, string> = new Map(
  words('specify primitive config class property sequence covergroup clocking checker program').map((opener) => [
    opener,
    opener === 'covergroup' ? 'endgroup' : `end${opener}`,
  ]),
);

export const BinaryOperator = category('an operator', BINARY_LEVELS.join(' ').replace(' inside', ''));
export const UnaryOperator = category('a unary operator', '+ - ! ~ & | ^ ~& ~| ~^ ^~');
export const AssignOperator = category("'=' or '<='", '= <= += -= *= /= %= &= |= ^= <<= >>= <<<= >>>=');
export const StepOperator = category("'++' or '--'", '++ --');
export const SelectMode = category("':'", ': +: -:');
export const StreamDirection = category("'<<' or '>>'", '<< >>');
export const PortDirection = category('a direction', 'input output inout ref');
export const NetType = category('a net type', 'wire tri tri0 tri1 triand trior trireg wand wor uwire supply0 supply1');
export const TypeKeyword = category(
  'a type',
  'reg integer time real realtime event logic bit byte shortint int longint shortreal string chandle void',
);
export const Signing = category("'signed' or 'unsigned'", 'signed unsigned');
export const Qualifier = category('a qualifier', 'automatic static const var vectored scalared rand randc');
export const ParameterKeyword = category("'parameter'", 'parameter localparam specparam');
export const Aggregate = category("'struct' or 'union'", 'struct union');
export const Edge = category('an edge', 'posedge negedge edge');
export const CaseKeyword = category("'case'", 'case casez casex');
export const CaseQualifier = category("'unique' or 'priority'", 'unique unique0 priority');
export const Jump = category('a jump', 'return break continue');
export const Assertion = category('an assertion', 'assert assume cover restrict expect');
export const Forcing = category("'force'", 'force release deassign -> ->>');
export const Join = category("'join'", 'join join_any join_none');
export const ProcessKeyword = category("'always'", 'always always_ff always_comb always_latch initial final');
export const SubroutineKeyword = category("'function' or 'task'", 'function task');
export const SubroutineEnd = category("'endfunction' or 'endtask'", 'endfunction endtask');
export const UnitKeyword = category("'module'", 'module macromodule interface package');
export const UnitEnd = category("'endmodule'", 'endmodule endinterface endpackage');
export const GateKeyword = category(
  'a gate',
  `and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 pullup pulldown
   nmos pmos cmos rnmos rpmos rcmos tran tranif0 tranif1 rtran rtranif0 rtranif1`,
);
export const Strength = category(
  'a strength',
  'supply0 supply1 strong0 strong1 pull0 pull1 weak0 weak1 highz0 highz1 small medium large',
);
export const SkippedBlock = category('a simulation-only block', [...closerOf.keys()].join(' '));
export const SkippedLine = category('a simulation-only item', 'timeunit timeprecision bind extern virtual global');
export const UnsupportedLine = category('an unsupported item', 'alias let nettype');
export const Implication = category("'->'", '-> <->');
export const RandomBlock = category('a random block', 'randcase randsequence');
export const ObjectValue = category('an object', 'new null this super $');

const VERILOG_KEYWORDS = words(`always and assign automatic begin buf bufif0 bufif1 case casex casez cmos config
  deassign default defparam disable edge else end endcase endconfig endfunction endgenerate endmodule endprimitive
  endspecify endtask event for force forever fork function generate genvar highz0 highz1 if initial inout input integer
  join large localparam macromodule medium module nand negedge nmos nor not notif0 notif1 or output parameter pmos
  posedge primitive pull0 pull1 pulldown pullup rcmos real realtime reg release repeat rnmos rpmos rtran rtranif0
  rtranif1 scalared signed small specify specparam strong0 strong1 supply0 supply1 task time tran tranif0 tranif1 tri
  tri0 tri1 triand trior trireg unsigned uwire vectored wait wand weak0 weak1 while wire wor xnor xor`);

const SYSTEMVERILOG_KEYWORDS = words(`alias always_comb always_ff always_latch assert assume bind bit break byte chandle
  checker class clocking const continue cover covergroup do endchecker endclass endclocking endgroup endinterface
  endpackage endprogram endproperty endsequence enum expect export extern final foreach global iff import inside int
  interface join_any join_none let logic longint modport nettype new null package packed priority program property rand
  randc ref restrict return sequence shortint shortreal static string struct super this timeprecision timeunit type
  typedef union unique unique0 var virtual void with constraint matches randcase randsequence tagged`);

const SYMBOLS = words(`<<<= >>>= === !== ==? !=? <<< >>> <<= >>= ->> |-> |=> <-> == != <= >= && || ** << >> ~& ~| ~^ ^~
  +: -: ++ -- += -= *= /= %= &= |= ^= -> :: ## .* '{ ( ) [ ] { } , ; : . ? @ # = + - * / % ! ~ & | ^ < > ' $`);

const spelled = new Map<string, TokenType>();
for (const spelling of [...SYMBOLS, ...VERILOG_KEYWORDS, ...SYSTEMVERILOG_KEYWORDS]) {
  const pattern = SYMBOLS.includes(spelling) ? spelling : Lexer.NA;
  const config = { name: `'${spelling}'`, pattern, categories: categoriesOf.get(spelling) ?? [] };
  spelled.set(spelling, createToken(config));
}

/** The token type of a keyword or a symbol. */
export function token(spelling: string): TokenType {
  const type = spelled.get(spelling);
  if (!type) throw new Error(`No token is spelled ${spelling}`);
  return type;
}

const keywordTable = (list: string[]): ReadonlyMap<string, TokenType> =>
  new Map(list.map((each) => [each, token(each)]));
export const keywordsOf: Record<Dialect, ReadonlyMap<string, TokenType>> = {
  verilog: keywordTable(VERILOG_KEYWORDS),
  systemverilog: keywordTable([...VERILOG_KEYWORDS, ...SYSTEMVERILOG_KEYWORDS]),
};

const matching = (label: string, pattern: RegExp): TokenType =>
  createToken({ name: label, label, pattern, line_breaks: false });

/** Old DOS editors end a file with it. */
const CONTROL_Z = String.fromCharCode(26);
const Space = createToken({
  name: 'space',
  pattern: new RegExp(`[\\s${CONTROL_Z}]+`),
  group: Lexer.SKIPPED,
  line_breaks: false,
});
export const Comment = matching('a comment', /\/\/[^\r\n]*|\/\*[\s\S]*?\*\//);
export const OpenComment = matching('an unclosed comment', /\/\*[\s\S]*/);
export const Attribute = matching('an attribute', /\(\*\s*[a-zA-Z_`\\](?:"[^"\r\n]*"|[^";(]|\((?!\*)){0,100000}?\*\)/);
export const Directive = matching('a directive', /`[a-zA-Z_][\w$]*/);
export const MacroOperator = matching('a macro operator', /``|`"|`\\`"/);
export const Continuation = matching('a line continuation', /\\[ \t]*(?:\r\n?|\n)/);
export const Word = matching('a name', /[a-zA-Z_][\w$]*|\\\S+/);
export const SystemName = matching('a system name', /\$[\w$]+/);
export const StringLiteral = matching('a string', /"[^"\\\r\n]*(?:\\(?:\r\n|[\s\S])[^"\\\r\n]*){0,100000}"/);
const OpenString = matching('an unclosed string', /"[^\r\n]*/);
export const TimeLiteral = matching('a time', /\d[\d_]*(?:\.\d+)?(?:[munpf]?s|step)\b/);
export const RealLiteral = matching('a real number', /\d[\d_]*(?:\.\d[\d_]*(?:[eE][+-]?\d+)?|[eE][+-]?\d+)/);
export const Decimal = matching('a number', /\d[\d_]*/);
export const BasedDigits = matching(
  'a based number',
  /'[sS]?(?:[bB]\s*[01xXzZ?_]+|[oO]\s*[0-7xXzZ?_]+|[dD]\s*(?:[\d_]+|[xXzZ?]_*)|[hH]\s*[\da-fA-FxXzZ?_]+)/,
);
/** Its digits come from a macro, or after a comment. */
export const BareBase = matching('a base', /'[sS]?[bBoOdDhH](?![\w$])/);
export const FillLiteral = matching("'0 or '1", /'[01xXzZ]/);
// Given `[\s\S]`, Chevrotain cannot tell that it starts with a character past ASCII, and drops those.
const Stray = matching('a stray character', /[\ud800-\udbff][\udc00-\udfff]|[\0-\uffff]/);

/** In the order in which they are tried. Keywords are lexed as words. */
export const lexedTokenTypes: TokenType[] = [
  ...[Space, Comment, OpenComment, Attribute, Directive, MacroOperator, Continuation, Word, SystemName],
  ...[StringLiteral, OpenString, TimeLiteral, RealLiteral, Decimal, BasedDigits, BareBase, FillLiteral],
  ...SYMBOLS.map(token),
  Stray,
];

export const allTokenTypes: TokenType[] = [...lexedTokenTypes, ...keywordsOf.systemverilog.values(), ...categories];
