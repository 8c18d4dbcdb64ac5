import type { IOrAlt, IToken } from 'chevrotain';
import type { Span } from '../../support/source';
import type { Connection, DataType, Expression, Name, PatternItem } from '../ast';
import { basedLiteral, decimalLiteral, fillLiteral, stringValue } from '../literals';
import * as T from '../tokens';
import { BaseGrammar, nameOf, type Rule } from './base';

const CLOSERS = new Set([',', ')', ';', ']', ':', '}'].map(T.token));
const SUFFIXES = new Set(['[', '.', '(', "'", "'{", 'with', '::', '#', '++', '--'].map(T.token));

export abstract class ExpressionGrammar extends BaseGrammar {
  protected abstract readonly keywordType: Rule<DataType>;

  protected readonly expression: Rule<Expression> = this.rule('expression', () => {
    const first = this.LA(1);
    const alone = this.closesAt(2) && this.plainOperand();
    if (alone) return alone;
    const head = this.SUBRULE(this.binary, { ARGS: [1] });
    if (this.closesAt(1)) return head;
    return this.OPTION(() => this.SUBRULE(this.loosest, { ARGS: [first, head] })) ?? head;
  });

  private closesAt(ahead: number): boolean {
    return !this.RECORDING_PHASE && CLOSERS.has(this.LA(ahead).tokenType);
  }

  /** A short cut past four rules for what most operands are: a name or a number, with nothing after it. */
  private plainOperand(): Expression | undefined {
    if (this.RECORDING_PHASE) return undefined;
    const first = this.LA(1);
    const { tokenType, image } = first;
    const isSized = tokenType === T.Decimal && this.LA(2).tokenType === T.BasedDigits;
    if ((tokenType !== T.Word && tokenType !== T.Decimal) || SUFFIXES.has(this.LA(isSized ? 3 : 2).tokenType))
      return undefined;
    this.SKIP_TOKEN();
    if (isSized) this.SKIP_TOKEN();
    const span = this.span(first);
    if (tokenType === T.Word) return { kind: 'name', span, name: nameOf(first), package: undefined };
    return isSized ? basedLiteral(span, image, this.LA(0).image) : decimalLiteral(span, image);
  }

  /** What binds less tightly than any binary operator: `?:`, an implication, `matches`. */
  private readonly loosest: Rule<Expression, [IToken, Expression]> = this.rule(
    'loosest',
    (first: IToken, left: Expression) =>
      this.OR<Expression>([
        { ALT: () => this.conditionals(first, left) },
        {
          ALT: () => {
            const operator = this.CONSUME(T.Implication);
            const at = this.span(operator);
            const right = this.SUBRULE3(this.expression);
            return { kind: 'binary', span: this.span(first), at, operator: operator.image, left, right };
          },
        },
        {
          ALT: () => {
            this.take('matches');
            this.skipUntil(() => this.sees(')') || this.sees(';'));
            return this.simulationValue(first, "'matches'");
          },
        },
      ]),
  );

  /** A table written as `?:` after `?:` is longer than the call stack is deep, so this is a loop. */
  private conditionals(first: IToken, head: Expression): Expression {
    const links: { first: IToken; at: Span; condition: Expression; whenTrue: Expression }[] = [];
    let rest = { first, value: head };
    this.AT_LEAST_ONE(() => {
      const at = this.span(this.take('?'));
      links.push({ first: rest.first, at, condition: rest.value, whenTrue: this.SUBRULE(this.expression) });
      this.take(':');
      rest = { first: this.LA(1), value: this.SUBRULE(this.binary, { ARGS: [1] }) };
    });
    return links.reduceRight(
      (whenFalse: Expression, { first: start, at, condition, whenTrue }): Expression => ({
        kind: 'conditional',
        span: this.span(start),
        at,
        condition,
        whenTrue,
        whenFalse,
      }),
      rest.value,
    );
  }

  /** Precedence climbing: takes the operators that bind at least as tightly as `loosest`. */
  protected readonly binary: Rule<Expression, [number]> = this.rule('binary', (loosest: number) => {
    const first = this.LA(1);
    let left = this.plainOperand() ?? this.SUBRULE(this.unary);
    if (this.closesAt(1)) return left;
    this.MANY({
      GATE: () => (T.precedenceOf.get(this.LA(1).image) ?? 0) >= loosest,
      DEF: () => {
        left = this.SUBRULE(this.operation, { ARGS: [first, left] });
      },
    });
    return left;
  });

  private readonly operation: Rule<Expression, [IToken, Expression]> = this.rule(
    'operation',
    (first: IToken, left: Expression) =>
      this.OR<Expression>([
        {
          ALT: () => {
            const operator = this.CONSUME(T.BinaryOperator);
            const at = this.span(operator);
            const right = this.SUBRULE(this.binary, { ARGS: [(T.precedenceOf.get(operator.image) ?? 0) + 1] });
            return { kind: 'binary', span: this.span(first), at, operator: operator.image, left, right };
          },
        },
        {
          ALT: () => {
            const at = this.span(this.take('inside'));
            this.take('{');
            const set = this.listOf(1, this.valueOrRange);
            this.take('}');
            return { kind: 'inside', span: this.span(first), at, operand: left, set };
          },
        },
      ]),
  );

  protected readonly valueOrRange: Rule<Expression> = this.rule('valueOrRange', () =>
    this.OR<Expression>({
      ERR_MSG: 'an expression',
      DEF: [
        { ALT: () => this.SUBRULE(this.expression) },
        {
          ALT: () => {
            const first = this.take('[');
            const low = this.SUBRULE2(this.expression);
            this.take(':');
            const high = this.SUBRULE3(this.expression);
            this.take(']');
            return { kind: 'valueRange', span: this.span(first), low, high };
          },
        },
      ],
    }),
  );

  private readonly unaryForms: IOrAlt<Expression>[] = [
    { ALT: () => this.SUBRULE(this.postfix) },
    {
      ALT: () => {
        const operator = this.CONSUME(T.UnaryOperator);
        const at = this.span(operator);
        const operand = this.SUBRULE(this.unary);
        return { kind: 'unary', span: this.span(operator), at, operator: operator.image, operand };
      },
    },
    {
      ALT: () => {
        const first = this.CONSUME(T.StepOperator);
        this.SUBRULE2(this.postfix);
        return this.simulationValue(first, 'An increment inside an expression');
      },
    },
  ];

  private readonly unary: Rule<Expression> = this.rule('unary', () => {
    const first = this.LA(1);
    const operand = this.OR({ ERR_MSG: 'an expression', DEF: this.unaryForms });
    if (!this.OPTION(() => this.CONSUME2(T.StepOperator))) return operand;
    return this.simulationValue(first, 'An increment inside an expression');
  });

  /** A primary with its selects, calls and casts: also what an assignment can write to. */
  protected readonly postfix: Rule<Expression> = this.rule('postfix', () => {
    const first = this.LA(1);
    const alone = this.plainOperand();
    if (alone) return alone;
    let base = this.OR({ ERR_MSG: 'an expression', DEF: this.primaries });
    const isName = (): boolean => base.kind === 'name' || base.kind === 'member';
    this.MANY({
      GATE: () => isName() || !(this.sees('(') || this.sees("'{")) || (base.kind === 'type' && this.sees("'{")),
      DEF: () => {
        base = this.SUBRULE(this.suffix, { ARGS: [first, base] });
      },
    });
    return base;
  });

  protected readonly suffix: Rule<Expression, [IToken, Expression]> = this.rule(
    'suffix',
    (first: IToken, base: Expression) =>
      this.OR<Expression>([
        {
          ALT: () => {
            this.take('[');
            const left = this.SUBRULE(this.expression);
            const part = this.OPTION(() => ({
              mode: this.CONSUME(T.SelectMode).image,
              right: this.SUBRULE2(this.expression),
            }));
            this.take(']');
            const span = this.span(first);
            if (!part) return { kind: 'index', span, base, index: left };
            const mode = part.mode === '+:' || part.mode === '-:' ? part.mode : ':';
            return { kind: 'partSelect', span, base, mode, left, right: part.right };
          },
        },
        {
          ALT: () => {
            this.take('.');
            const member = this.identifier();
            return { kind: 'member', span: this.span(first), base, member };
          },
        },
        {
          ALT: () => {
            const values = this.SUBRULE(this.connections);
            return { kind: 'call', span: this.span(first), callee: base, arguments: values };
          },
        },
        {
          ALT: () => {
            this.take("'");
            const operand = this.SUBRULE(this.parenthesised);
            return { kind: 'cast', span: this.span(first), target: base, operand };
          },
        },
        {
          ALT: () => {
            const operand = this.SUBRULE(this.pattern);
            return { kind: 'cast', span: this.span(first), target: base, operand };
          },
        },
        {
          ALT: () => {
            this.take('with');
            this.skipGroup();
            this.ACTION(() => this.sees('{') && this.skipGroup());
            return this.simulationValue(first, "'with'");
          },
        },
      ]),
  );

  private readonly primaries: IOrAlt<Expression>[] = [
    { ALT: () => this.SUBRULE(this.name) },
    { ALT: () => this.SUBRULE(this.literal) },
    { ALT: () => this.SUBRULE(this.grouping) },
    { ALT: () => this.SUBRULE(this.braces) },
    { ALT: () => this.SUBRULE(this.systemCall) },
    { ALT: () => this.SUBRULE(this.pattern) },
    {
      ALT: () => {
        const type = this.SUBRULE(this.keywordType);
        return { kind: 'type', span: type.span, type };
      },
    },
    {
      ALT: () => {
        const first = this.CONSUME(T.ObjectValue);
        this.ACTION(() => {
          if (first.image === 'new' && (this.sees('[') || this.sees(T.Word))) this.skipGroup();
          if (this.sees('(')) this.skipGroup();
        });
        return this.simulationValue(first, `'${first.image}'`);
      },
    },
    {
      ALT: () => {
        const first = this.take('tagged');
        this.skipUntil(() => [';', ',', ')', '}', ':'].includes(this.LA(1).image));
        return this.simulationValue(first, 'A tagged union');
      },
    },
  ];

  private simulationValue(first: IToken, construct: string): Expression {
    return { kind: 'simulationValue', span: this.span(first), construct };
  }

  protected readonly name: Rule<Name> = this.rule('name', (): Name => {
    const first = this.LA(1);
    let { name } = this.identifier();
    let scope: string | undefined;
    const skipClassParameters = (): void =>
      this.ACTION(() => void (this.sees('#') && this.sees('::', this.pastOverrides(1)) && this.skipOverrides()));
    skipClassParameters();
    this.MANY(() => {
      this.take('::');
      [scope, name] = [name, this.identifier(1).name];
      skipClassParameters();
    });
    return { kind: 'name', span: this.span(first), name, package: scope };
  });

  protected readonly literal: Rule<Expression> = this.rule('literal', () => {
    const first = this.LA(1);
    const { image } = first;
    const build = (make: () => Expression): Expression => this.ACTION(make);
    const real = (): Expression => ({
      kind: 'real',
      span: this.span(first),
      value: parseFloat(image.replaceAll('_', '')),
    });
    return this.OR<Expression>([
      {
        ALT: () => {
          this.CONSUME(T.Decimal);
          const digits = this.OPTION(() => this.CONSUME(T.BasedDigits));
          return build(() =>
            digits ? basedLiteral(this.span(first), image, digits.image) : decimalLiteral(this.span(first), image),
          );
        },
      },
      { ALT: () => (this.CONSUME2(T.BasedDigits), build(() => basedLiteral(this.span(first), undefined, image))) },
      { ALT: () => (this.CONSUME(T.FillLiteral), build(() => fillLiteral(this.span(first), image))) },
      { ALT: () => (this.CONSUME(T.RealLiteral), build(real)) },
      { ALT: () => (this.CONSUME(T.TimeLiteral), build(real)) },
      {
        ALT: () => (
          this.CONSUME(T.StringLiteral),
          { kind: 'string', span: this.span(first), value: stringValue(image) }
        ),
      },
    ]);
  });

  protected readonly parenthesised: Rule<Expression> = this.rule('parenthesised', () => {
    this.take('(');
    const inner = this.SUBRULE(this.expression);
    this.take(')');
    return inner;
  });

  private readonly grouping: Rule<Expression> = this.rule('grouping', (): Expression => {
    const first = this.take('(');
    const inner = this.SUBRULE(this.expression);
    const rest = this.OPTION(() => this.SUBRULE(this.groupingRest, { ARGS: [first] }));
    this.take(')');
    return { kind: 'parentheses', span: this.span(first), inner: rest ?? inner };
  });

  /** Forms that only parentheses can hold: min:typical:max, and an assignment. */
  private readonly groupingRest: Rule<Expression, [IToken]> = this.rule('groupingRest', (first: IToken) =>
    this.OR<Expression>([
      {
        ALT: () => {
          this.take(':');
          const typical = this.SUBRULE(this.expression);
          this.take(':', 1);
          this.SUBRULE2(this.expression);
          return typical;
        },
      },
      {
        ALT: () => {
          this.CONSUME(T.AssignOperator);
          this.SUBRULE4(this.expression);
          return this.simulationValue(first, 'An assignment inside an expression');
        },
      },
    ]),
  );

  private readonly braces: Rule<Expression> = this.rule('braces', (): Expression => {
    const first = this.take('{');
    const close = (index: number): Expression['span'] => (this.take('}', index), this.span(first));
    return this.OR<Expression>({
      ERR_MSG: 'an expression',
      DEF: [
        {
          ALT: () => {
            const parts = this.listOf(1, this.expression);
            const operand = this.OPTION({ GATE: () => parts.length === 1, DEF: () => this.SUBRULE(this.braces) });
            const span = close(0);
            return operand
              ? { kind: 'replication', span, count: parts[0], operand }
              : { kind: 'concatenation', span, parts };
          },
        },
        {
          ALT: () => {
            const reversed = this.CONSUME(T.StreamDirection).image === '<<';
            const sliceSize = this.OPTION2({ GATE: () => !this.sees('{'), DEF: () => this.SUBRULE(this.expression) });
            this.take('{', 1);
            const parts = this.listOf(3, this.expression);
            this.take('}', 3);
            return { kind: 'stream', span: close(1), reversed, sliceSize, parts };
          },
        },
        { ALT: () => ({ kind: 'simulationValue', span: close(2), construct: 'An empty queue' }) },
      ],
    });
  });

  private readonly pattern: Rule<Expression> = this.rule('pattern', (): Expression => {
    const first = this.take("'{");
    const items = this.OPTION(() => this.listOf(1, this.patternItem)) ?? [];
    const repeated = this.OPTION2(() => {
      this.take('{');
      const inner = this.listOf(3, this.patternItem);
      this.take('}');
      return inner;
    });
    this.take('}', 1);
    return { kind: 'pattern', span: this.span(first), repeat: repeated && items[0]?.value, items: repeated ?? items };
  });

  private readonly patternItem: Rule<PatternItem> = this.rule('patternItem', (): PatternItem => {
    const head = this.OR<Expression | 'default'>({
      ERR_MSG: 'an expression',
      DEF: [{ ALT: () => this.SUBRULE(this.expression) }, { ALT: () => (this.take('default'), 'default') }],
    });
    const value = this.OPTION(() => (this.take(':'), this.SUBRULE2(this.expression)));
    if (value) return { key: head, value };
    return { value: head === 'default' ? this.simulationValue(this.LA(0), "'default' with no value") : head };
  });

  private readonly systemCall: Rule<Expression> = this.rule('systemCall', (): Expression => {
    const first = this.CONSUME(T.SystemName);
    const scoped = this.OPTION(() => (this.take('::'), this.identifier()));
    const values = this.OPTION2({ GATE: () => !scoped, DEF: () => this.SUBRULE(this.connections) });
    if (scoped) return { kind: 'name', span: this.span(first), name: scoped.name };
    const given = this.ACTION(() => values?.flatMap(({ value }) => value ?? []) ?? []);
    return { kind: 'systemCall', span: this.span(first), name: first.image, arguments: given };
  });

  /** A parenthesised list of arguments, overrides or ports. `.*` arrives as a connection named `*`. */
  protected readonly connections: Rule<Connection[]> = this.rule('connections', () => {
    this.take('(');
    const isEmpty = this.sees(')');
    const list = this.listOf(1, this.connection);
    this.take(')');
    return isEmpty ? [] : list;
  });

  protected readonly connection: Rule<Connection> = this.rule('connection', (): Connection => {
    const first = this.LA(1);
    const alone = this.closesAt(2) && this.plainOperand();
    if (alone) return { span: this.span(first), value: alone };
    const given = this.OPTION(() =>
      this.OR<Omit<Connection, 'span'>>([
        { ALT: () => ({ value: this.SUBRULE(this.expression) }) },
        { ALT: () => ({ name: { name: '*', span: this.span(this.take('.*')) } }) },
        {
          ALT: () => {
            this.take('.');
            const name = this.identifier();
            const explicit = this.OPTION2(() => {
              this.take('(');
              const value = this.OPTION3(() => this.SUBRULE2(this.expression));
              this.take(')');
              return { name, value };
            });
            // In `.name` the port's name is also the signal's, so it cannot be replaced alone.
            return (
              explicit ?? { name, value: { kind: 'name', name: name.name, span: { ...name.span, origin: 'inexact' } } }
            );
          },
        },
        { ALT: () => (this.take('@'), this.skipGroup(), { value: this.simulationValue(first, 'A clocking event') }) },
      ]),
    );
    return { span: given ? this.span(first) : this.span(first, first), ...given };
  });
}
