import type { DataType, Declaration, Declarator, Dimension, Direction, Import, Local } from '../ast';
import * as T from '../tokens';
import type { Rule } from './base';
import { ExpressionGrammar } from './expressions';

export const DIRECTIONS: readonly Direction[] = ['input', 'output', 'inout', 'ref'];
const DECLARATION_STARTS = [
  ...[T.TypeKeyword, T.NetType, T.PortDirection, T.Qualifier, T.ParameterKeyword, T.Aggregate],
  ...['enum', 'typedef', 'genvar', 'import', 'export', 'type'].map(T.token),
];

export abstract class DeclarationGrammar extends ExpressionGrammar {
  /** Whether the word at `ahead` is a type: only then does another name follow it and its dimensions. */
  protected seesNamedType(ahead = 1): boolean {
    if (!this.sees(T.Word, ahead++)) return false;
    for (ahead = this.pastOverrides(ahead); this.sees('::', ahead);) ahead = this.pastOverrides(ahead + 2);
    while (this.sees('[', ahead)) ahead = this.pastGroup(ahead);
    return this.sees(T.Word, ahead);
  }

  /** `bus_if.source bus` */
  private seesModport(): boolean {
    return this.sees(T.Word) && this.sees('.', 2) && this.sees(T.Word, 3) && this.sees(T.Word, 4);
  }

  protected seesLocal(): boolean {
    if (this.sees(T.Word)) return this.seesNamedType() || this.seesModport();
    if (this.sees('virtual')) return !this.sees('class', 2);
    return DECLARATION_STARTS.some((start) => this.sees(start)) && !this.sees("'", 2);
  }

  protected readonly dimensions: Rule<Dimension[]> = this.rule('dimensions', () => {
    const dimensions: Dimension[] = [];
    this.MANY(() => {
      const first = this.take('[');
      const left = this.OPTION(() => this.SUBRULE(this.expression));
      const right = this.OPTION2(() => (this.take(':'), this.SUBRULE2(this.expression)));
      this.takeIf('*', 3);
      this.take(']');
      dimensions.push({ span: this.span(first), left, right });
    });
    return dimensions;
  });

  private signing(index: number): boolean | undefined {
    const keyword = this.option(index, () => this.consume(index, T.Signing));
    return keyword && keyword.image === 'signed';
  }

  /** A type that starts with a keyword, and so can stand where an expression does. */
  protected readonly keywordType: Rule<DataType> = this.rule('keywordType', (): DataType => {
    const first = this.LA(1);
    const rest = (index: number): Pick<DataType, 'packed' | 'span'> => {
      const packed = this.subrule(index, this.dimensions);
      return { packed, span: this.span(first) };
    };
    return this.OR<DataType>([
      {
        ALT: () => ({
          kind: 'builtinType',
          keyword: this.CONSUME(T.TypeKeyword).image,
          signed: this.signing(1),
          ...rest(0),
        }),
      },
      { ALT: () => ({ kind: 'builtinType', signed: this.CONSUME(T.Signing).image === 'signed', ...rest(1) }) },
      { ALT: () => (this.take('type'), { kind: 'typeOf', operand: this.SUBRULE(this.parenthesised), ...rest(2) }) },
      {
        ALT: () => {
          this.take('enum');
          const start = this.LA(1);
          const explicit = this.OPTION2(() => this.SUBRULE(this.explicitType));
          const packed = this.SUBRULE5(this.dimensions);
          const base: DataType | undefined =
            packed.length > 0 ? { kind: 'builtinType', span: this.span(start), packed } : explicit;
          this.take('{');
          const members = this.listOf(1, this.declarator);
          this.take('}');
          return { kind: 'enumType', base, members, ...rest(3) };
        },
      },
      {
        ALT: () => {
          const union = this.CONSUME(T.Aggregate).image === 'union';
          const tagged = this.takeIf('tagged', 5);
          this.takeIf('packed', 3);
          const signed = this.signing(4);
          const fields: Declaration[] = [];
          this.take('{', 1);
          this.MANY(() => fields.push(this.SUBRULE(this.signalStatement)));
          this.take('}', 1);
          return { kind: 'structType', union, tagged, signed, fields, ...rest(4) };
        },
      },
    ]);
  });

  private readonly explicitType: Rule<DataType> = this.rule('explicitType', () =>
    this.OR<DataType>([
      { ALT: () => this.SUBRULE(this.keywordType) },
      {
        ALT: () => {
          const first = this.LA(1);
          const name = this.SUBRULE(this.name);
          this.skipOverrides();
          const member = this.OPTION(() => (this.take('.'), this.identifier().name));
          const packed = this.SUBRULE(this.dimensions);
          return { kind: 'namedType', span: this.span(first), name, member, packed };
        },
      },
      {
        ALT: () => {
          const first = this.take('virtual');
          this.takeIf('interface', 3);
          this.identifier(2);
          this.skipOverrides();
          this.OPTION4(() => (this.take('.', 2), this.identifier(3)));
          return { kind: 'builtinType', span: this.span(first), keyword: 'virtual interface', packed: [] };
        },
      },
      {
        GATE: () => this.sees('interface'),
        ALT: () => {
          const span = this.span(this.take('interface'));
          const member = this.OPTION2(() => (this.take('.', 1), this.identifier(1).name));
          return { kind: 'namedType', span, name: { kind: 'name', span, name: 'interface' }, member, packed: [] };
        },
      },
    ]),
  );

  /** The type before a declared name, which may be no more than a range, or nothing. */
  protected readonly typeBeforeName: Rule<DataType> = this.rule('typeBeforeName', (): DataType => {
    const first = this.LA(1);
    const explicit = this.OPTION({
      GATE: () => !this.sees(T.Word) || this.seesNamedType() || this.seesModport(),
      DEF: () => this.SUBRULE(this.explicitType),
    });
    const packed = this.SUBRULE(this.dimensions);
    const span = packed.length > 0 ? this.span(first) : this.span(first, first);
    return explicit ?? { kind: 'builtinType', span, packed };
  });

  private readonly declarator: Rule<Declarator> = this.rule('declarator', () => {
    const first = this.LA(1);
    const name = this.identifier();
    const unpacked = this.SUBRULE(this.dimensions);
    const value = this.OPTION(() => (this.take('='), this.SUBRULE(this.expression)));
    return { ...name, whole: this.span(first), unpacked, value };
  });

  /** In a port or parameter list, a comma also leads to the next declaration. */
  private declarators(index: number): Declarator[] {
    const continues = (): boolean => this.sees(T.Word, 2) && !this.seesNamedType(2) && !this.sees('.', 3);
    return this.listOf(index, this.declarator, continues);
  }

  /** `#1`, `#Tp`, `#(1:2:3, 4)`: synthesis ignores delays. */
  protected readonly delay: Rule<void> = this.rule('delay', () => {
    this.take('#');
    this.skipGroup();
    this.ACTION(() => {
      while (this.sees('::') || this.sees('.')) {
        this.SKIP_TOKEN();
        this.SKIP_TOKEN();
      }
    });
  });

  protected skipStrength(): void {
    this.ACTION(() => this.sees('(') && this.sees(T.Strength, 2) && this.skipGroup());
  }

  /** A port, net or variable declaration, without what ends it. */
  protected readonly signal: Rule<Declaration> = this.rule('signal', (): Declaration => {
    const first = this.LA(1);
    const attributes = this.attributesAhead();
    const automatic = this.sees('automatic');
    this.MANY(() => this.CONSUME(T.Qualifier));
    const keyword = this.OPTION(() => this.CONSUME(T.PortDirection).image);
    const netType = this.OPTION2(() => this.CONSUME(T.NetType).image);
    this.skipStrength();
    this.MANY2(() => this.CONSUME2(T.Qualifier));
    const type = this.SUBRULE(this.typeBeforeName);
    this.OPTION3(() => this.SUBRULE(this.delay));
    const declarators = this.declarators(3);
    // Nothing can be written through a `const ref`.
    const direction =
      first.image === 'const' && keyword === 'ref' ? 'input' : DIRECTIONS.find((each) => each === keyword);
    return {
      kind: 'declaration',
      span: this.span(first),
      role: 'signal',
      direction,
      netType,
      automatic,
      type,
      declarators,
      attributes,
    };
  });

  private readonly signalStatement: Rule<Declaration> = this.rule('signalStatement', () => {
    const first = this.LA(1);
    const declaration = this.SUBRULE(this.signal);
    this.take(';');
    return { ...declaration, span: this.span(first) };
  });

  /** A parameter declaration, without what ends it. In a parameter list the keyword may be left out. */
  protected readonly parameter: Rule<Declaration> = this.rule('parameter', (): Declaration => {
    const first = this.LA(1);
    const keyword = this.OPTION(() => this.CONSUME(T.ParameterKeyword).image);
    const declaresType = this.OPTION2({ GATE: () => !this.sees('(', 2), DEF: () => this.take('type') }) !== undefined;
    const type = this.SUBRULE(this.typeBeforeName);
    const declarators = this.declarators(1);
    const role = (keyword ?? 'parameter') === 'parameter' ? 'parameter' : 'localparam';
    return { kind: 'declaration', span: this.span(first), role, declaresType, type, declarators };
  });

  protected readonly genvar: Rule<Declaration> = this.rule('genvar', (): Declaration => {
    const first = this.take('genvar');
    const type: DataType = { kind: 'builtinType', span: this.span(first), keyword: 'integer', packed: [] };
    const declarators = this.declarators(1);
    return { kind: 'declaration', span: this.span(first), role: 'genvar', type, declarators };
  });

  private readonly typedef: Rule<Local> = this.rule('typedef', (): Local => {
    const first = this.take('typedef');
    const isClass = this.sees('class') || this.sees('class', 2);
    const isForward = this.sees(';', 2) || (this.sees(';', 3) && !this.sees(T.Word) && !this.sees(T.TypeKeyword));
    const declaration = this.OPTION({
      GATE: () => !isForward && !isClass,
      DEF: (): Local => {
        const type = this.SUBRULE(this.explicitType);
        const declarators = [this.SUBRULE(this.declarator)];
        return { kind: 'declaration', span: this.span(first), role: 'typedef', type, declarators };
      },
    });
    if (isForward || isClass) this.skipUntil(() => this.sees(';'));
    const declares = isClass ? this.LA(0).image : undefined;
    return declaration ?? { kind: 'import', span: this.span(first), names: [], declares };
  });

  protected readonly import: Rule<Import> = this.rule('import', (): Import => {
    const first = this.take('import');
    let declares: string | undefined;
    if (this.sees(T.StringLiteral)) {
      // A DPI import names a C function, which no synthesiser can call.
      this.skipUntil(() => this.sees(';') || this.sees('('));
      declares = this.LA(0).image;
      this.skipUntil(() => this.sees(';'));
    }
    const names = this.OPTION(() =>
      this.commaList(1, (index) => {
        const scope = this.identifier(index);
        this.take('::', index);
        const name = this.or<string | undefined>(index, {
          ERR_MSG: "a name or '*'",
          DEF: [{ ALT: () => this.identifier(index + 2).name }, { ALT: () => void this.take('*', index) }],
        });
        return { package: scope, name };
      }),
    );
    return { kind: 'import', span: this.span(first), names: names ?? [], declares };
  });

  private readonly export: Rule<Import> = this.rule('export', (): Import => {
    const first = this.take('export');
    const exports = !this.sees(T.StringLiteral);
    this.skipUntil(() => this.sees(';'));
    return { kind: 'import', span: this.span(first), names: [], exports };
  });

  /** Any declaration that a block or a module can hold, with its semicolon. */
  protected readonly local: Rule<Local> = this.rule('local', () => {
    const first = this.LA(1);
    const local = this.OR<Local>({
      IGNORE_AMBIGUITIES: true,
      DEF: [
        { GATE: () => this.sees(T.ParameterKeyword), ALT: () => this.SUBRULE(this.parameter) },
        { ALT: () => this.SUBRULE(this.signal) },
        { ALT: () => this.SUBRULE(this.genvar) },
        { ALT: () => this.SUBRULE(this.typedef) },
        { ALT: () => this.SUBRULE(this.import) },
        { ALT: () => this.SUBRULE(this.export) },
      ],
    });
    this.take(';');
    return { ...local, span: this.span(first) };
  });
}
