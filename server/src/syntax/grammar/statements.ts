import type { IOrAlt, IToken } from 'chevrotain';
import type { Assignment, Block, Case, Event, Expression, Identifier, Local, LoopHeader, Statement } from '../ast';
import { decimalLiteral } from '../literals';
import * as T from '../tokens';
import type { Rule } from './base';
import { DeclarationGrammar } from './declarations';

const EDGES: readonly Event['edge'][] = ['posedge', 'negedge', 'edge'];

export abstract class StatementGrammar extends DeclarationGrammar {
  protected readonly statement: Rule<Statement> = this.rule('statement', () => {
    const label = this.OPTION({
      GATE: () => this.sees(':', 2),
      DEF: () => {
        const { name } = this.identifier();
        this.take(':');
        return name;
      },
    });
    const statement = this.OR({ ERR_MSG: 'a statement', IGNORE_AMBIGUITIES: true, DEF: this.statements });
    return label && statement.kind === 'block' ? { ...statement, label } : statement;
  });

  private readonly statements: IOrAlt<Statement>[] = [
    { ALT: () => this.SUBRULE(this.simpleStatement) },
    { ALT: () => this.SUBRULE(this.block) },
    { ALT: () => this.SUBRULE(this.choice) },
    { ALT: () => this.SUBRULE(this.loop) },
    { ALT: () => this.SUBRULE(this.timed) },
    { ALT: () => this.SUBRULE(this.jump) },
    { ALT: () => this.SUBRULE(this.assertion) },
    { ALT: () => this.SUBRULE(this.simulationOnly) },
    { ALT: () => ({ kind: 'empty', span: this.span(this.take(';')) }) },
  ];

  private readonly simpleStatement: Rule<Statement> = this.rule('simpleStatement', () => {
    const first = this.LA(1);
    const action = this.SUBRULE(this.action);
    this.take(';');
    return { ...action, span: this.span(first) };
  });

  /** An assignment, an increment or a call, without its semicolon. */
  private readonly action: Rule<Statement> = this.rule('action', (): Statement => {
    const first = this.LA(1);
    const prefix = this.OPTION(() => this.CONSUME(T.StepOperator));
    const target = this.SUBRULE(this.postfix);
    const step = this.OPTION2(() => this.CONSUME2(T.StepOperator)) ?? prefix;
    const isCall = ['name', 'member', 'call', 'systemCall', 'cast', 'simulationValue'].includes(target.kind);
    return this.OR<Statement>({
      ERR_MSG: "'=' or '<='",
      DEF: [
        { ALT: () => this.SUBRULE(this.assignmentTo, { ARGS: [first, target] }) },
        {
          GATE: () => step !== undefined || (isCall && (this.sees(';') || target.kind !== 'name')),
          ALT: () => {
            const span = this.span(first);
            if (!step) return { kind: 'callStatement', span, call: target };
            const at = this.span(step, step);
            const value = decimalLiteral({ ...at, origin: 'inexact' }, '1');
            return { kind: 'assignment', span, target, operator: step.image === '++' ? '+=' : '-=', at, value };
          },
        },
      ],
    });
  });

  private readonly assignmentTo: Rule<Assignment, [IToken, Expression]> = this.rule(
    'assignmentTo',
    (first: IToken, target: Expression): Assignment => {
      const operator = this.CONSUME(T.AssignOperator);
      const at = this.span(operator);
      this.OPTION(() => this.SUBRULE(this.delay));
      const waits = this.OPTION2(() => {
        this.OPTION3(() => (this.take('repeat'), this.SUBRULE(this.parenthesised)));
        return this.SUBRULE(this.events);
      });
      const written = this.SUBRULE(this.expression);
      const value: Expression = waits
        ? { kind: 'simulationValue', span: at, construct: 'An event inside an assignment' }
        : written;
      return { kind: 'assignment', span: this.span(first), target, operator: operator.image, at, value };
    },
  );

  protected readonly assignment: Rule<Assignment> = this.rule('assignment', () => {
    const first = this.LA(1);
    return this.SUBRULE(this.assignmentTo, { ARGS: [first, this.SUBRULE(this.postfix)] });
  });

  protected readonly blockContents: Rule<Pick<Block, 'declarations' | 'statements'>> = this.rule(
    'blockContents',
    () => {
      const declarations: Local[] = [];
      const statements: Statement[] = [];
      this.MANY(() =>
        this.OR({
          IGNORE_AMBIGUITIES: true,
          ERR_MSG: 'a statement',
          DEF: [
            { GATE: () => this.seesLocal(), ALT: () => declarations.push(this.SUBRULE(this.local)) },
            { ALT: () => statements.push(this.SUBRULE(this.statement)) },
          ],
        }),
      );
      return { declarations, statements };
    },
  );

  private readonly block: Rule<Statement> = this.rule('block', (): Statement => {
    const first = this.take('begin');
    const label = this.SUBRULE(this.label);
    const contents = this.SUBRULE(this.blockContents);
    this.take('end');
    this.SUBRULE2(this.label);
    return { kind: 'block', span: this.span(first), label, ...contents };
  });

  private readonly choice: Rule<Statement> = this.rule('choice', () => {
    const first = this.LA(1);
    const attributes = this.attributesAhead() ?? '';
    const qualifier = this.OPTION(() => this.CONSUME(T.CaseQualifier).image);
    const promisesFull = qualifier === 'unique' || qualifier === 'priority';
    return this.OR<Statement>({
      ERR_MSG: "'if' or 'case'",
      DEF: [
        {
          ALT: () => this.ifChain(first, promisesFull),
        },
        {
          ALT: () => {
            const cases = this.caseOf(() => this.SUBRULE3(this.statement));
            const full = cases.full || promisesFull || attributes.includes('full_case');
            return { kind: 'case', span: this.span(first), ...cases, full };
          },
        },
      ],
    });
  });

  /** A table written as `else if` after `else if` is longer than the call stack is deep, so this is a loop. */
  private ifChain(first: IToken, full: boolean): Statement {
    const link = (start: IToken, index: number): { start: IToken; condition: Expression; then: Statement } => {
      this.take('if', index);
      return { start, condition: this.subrule(index, this.parenthesised), then: this.subrule(index, this.statement) };
    };
    const links = [link(first, 0)];
    this.MANY({
      GATE: () => this.sees('if', 2),
      DEF: () => {
        this.take('else');
        links.push(link(this.LA(1), 1));
      },
    });
    let rest = this.OPTION2(() => (this.take('else', 1), this.SUBRULE2(this.statement)));
    const [head, ...others] = links;
    for (const { start, condition, then } of others.reverse())
      rest = { kind: 'if', span: this.span(start), condition, then, else: rest };
    return { kind: 'if', span: this.span(first), condition: head.condition, then: head.then, else: rest, full };
  }

  /** From `case` to `endcase`, for statements and generate blocks alike. */
  protected caseOf<Body>(body: () => Body): Case<Body> {
    const keyword = this.CONSUME(T.CaseKeyword).image;
    let selector = this.SUBRULE9(this.parenthesised);
    const gap = this.span(this.LA(0), this.LA(1));
    const full = /\b(synopsys|synthesis|pragma)\b.*\bfull_case\b/.test(gap.file.text.slice(gap.start, gap.end));
    const inside = this.takeIf('inside', 9);
    if (this.sees('matches')) {
      selector = { kind: 'simulationValue', span: gap, construct: "'matches'" };
      this.skipUntil(() => this.sees('endcase'));
    }
    const items: Case<Body>['items'] = [];
    this.MANY9(() => {
      const labels = this.OR9<Expression[]>([
        { ALT: () => (this.take('default'), this.takeIf(':', 8), []) },
        {
          ALT: () => {
            const values = this.listOf(7, this.valueOrRange);
            this.take(':', 9);
            return values;
          },
        },
      ]);
      items.push({ labels, body: body() });
    });
    this.take('endcase');
    return { keyword, inside, full, selector, items };
  }

  protected readonly loopHeader: Rule<LoopHeader> = this.rule('loopHeader', () => {
    const header: LoopHeader = { declarations: [], start: [], steps: [] };
    this.take('for');
    this.take('(');
    this.MANY_SEP({
      SEP: T.token(','),
      DEF: () =>
        this.OR({
          IGNORE_AMBIGUITIES: true,
          DEF: [
            { ALT: () => header.declarations.push(this.SUBRULE(this.genvar)) },
            { GATE: () => this.seesLocal(), ALT: () => header.declarations.push(this.SUBRULE(this.signal)) },
            { ALT: () => header.start.push(this.SUBRULE(this.assignment)) },
          ],
        }),
    });
    this.take(';');
    header.condition = this.OPTION(() => this.SUBRULE(this.expression));
    this.take(';', 1);
    this.MANY_SEP2({
      SEP: T.token(','),
      DEF: () => {
        const step = this.SUBRULE(this.action);
        if (step.kind === 'assignment') header.steps.push(step);
      },
    });
    this.take(')');
    return header;
  });

  private readonly loop: Rule<Statement> = this.rule('loop', () => {
    const first = this.LA(1);
    const bare = { kind: 'loop', declarations: [], start: [], steps: [] } satisfies Partial<Statement>;
    const body = (index: number): { body: Statement; span: Statement['span'] } => {
      const statement = this.subrule(index, this.statement);
      return { body: statement, span: this.span(first) };
    };
    return this.OR<Statement>([
      { ALT: () => ({ kind: 'loop', ...this.SUBRULE(this.loopHeader), ...body(0) }) },
      { ALT: () => (this.take('while'), { ...bare, condition: this.SUBRULE(this.parenthesised), ...body(1) }) },
      { ALT: () => (this.take('forever'), { ...bare, ...body(2) }) },
      { ALT: () => (this.take('repeat'), { kind: 'repeat', count: this.SUBRULE2(this.parenthesised), ...body(3) }) },
      { ALT: () => ({ kind: 'foreach', ...this.SUBRULE(this.foreachHeader), ...body(4) }) },
      {
        ALT: () => {
          this.take('do');
          const statement = this.SUBRULE5(this.statement);
          this.take('while', 1);
          const condition = this.SUBRULE3(this.parenthesised);
          this.take(';');
          return { ...bare, span: this.span(first), condition, body: statement, testsLast: true };
        },
      },
    ]);
  });

  private readonly foreachHeader: Rule<{ array: Expression; indices: (Identifier | undefined)[] }> = this.rule(
    'foreachHeader',
    () => {
      this.take('foreach');
      this.take('(');
      const first = this.LA(1);
      let array: Expression = this.SUBRULE(this.name);
      this.MANY({
        GATE: () => !this.sees('[') || !this.sees(')', this.pastGroup(1)),
        DEF: () => {
          array = this.SUBRULE(this.suffix, { ARGS: [first, array] });
        },
      });
      this.take('[');
      const indices = this.commaList(1, (index) => this.option(index, () => this.identifier(index)));
      this.take(']');
      this.take(')');
      return { array, indices };
    },
  );

  /** From `@` on. `@*` gives no events. */
  private readonly events: Rule<Event[]> = this.rule('events', () => {
    this.take('@');
    return this.OR<Event[]>({
      ERR_MSG: "'*' or a list of events",
      DEF: [
        { ALT: () => (this.take('*'), []) },
        { ALT: () => [{ signal: this.dottedName() }] },
        { ALT: () => this.SUBRULE(this.eventGroup) },
      ],
    });
  });

  private dottedName(): Expression {
    const first = this.LA(1);
    let name: Expression = this.SUBRULE(this.name);
    this.MANY(() => {
      this.take('.');
      const member = this.identifier();
      name = { kind: 'member', span: this.span(first), base: name, member };
    });
    return name;
  }

  private readonly eventGroup: Rule<Event[]> = this.rule('eventGroup', () => {
    const events: Event[] = [];
    this.take('(');
    const starred = this.takeIf('*', 1);
    this.MANY({
      GATE: () => !starred && (events.length === 0 || this.sees(',') || this.sees('or')),
      DEF: () => {
        this.OPTION2(() => this.OR([{ ALT: () => this.take(',') }, { ALT: () => this.take('or') }]));
        const group = this.OR2<Event[]>({
          IGNORE_AMBIGUITIES: true,
          ERR_MSG: 'a signal or an edge',
          DEF: [
            { GATE: () => this.sees(T.Edge, 2), ALT: () => this.SUBRULE(this.eventGroup) },
            {
              ALT: () => {
                const keyword = this.OPTION3(() => this.CONSUME(T.Edge).image);
                const signal = this.SUBRULE(this.expression);
                const guard = this.OPTION4(() => (this.take('iff'), this.SUBRULE2(this.expression)));
                return [{ edge: EDGES.find((edge) => edge === keyword), signal, guard }];
              },
            },
          ],
        });
        this.ACTION(() => events.push(...group));
      },
    });
    this.take(')');
    return events;
  });

  private readonly timed: Rule<Statement> = this.rule('timed', (): Statement => {
    const first = this.LA(1);
    const events = this.OR<Event[] | undefined>([
      { ALT: () => this.SUBRULE(this.events) },
      { ALT: () => void this.SUBRULE(this.delay) },
      { ALT: () => void (this.take('wait'), this.skipGroup()) },
      { ALT: () => void (this.take('##'), this.skipGroup()) },
    ]);
    const body = this.SUBRULE(this.statement);
    return { kind: 'timed', span: this.span(first), events, body };
  });

  private readonly jump: Rule<Statement> = this.rule('jump', (): Statement => {
    const first = this.LA(1);
    const detail = this.OR<{ value?: Expression; label?: string }>([
      { ALT: () => (this.CONSUME(T.Jump), { value: this.OPTION(() => this.SUBRULE(this.expression)) }) },
      { ALT: () => (this.take('disable'), this.skipUntil(() => this.sees(';')), { label: this.LA(0).image }) },
    ]);
    this.take(';');
    return { kind: 'jump', span: this.span(first), keyword: first.image, ...detail };
  });

  protected readonly assertion: Rule<Statement> = this.rule('assertion', (): Statement => {
    const first = this.CONSUME(T.Assertion);
    this.skipUntil(() => this.sees('('));
    this.skipGroup();
    // After a bare `assert (…);` an `else` belongs to the `if` around it.
    const isBare = this.sees(';');
    this.OPTION(() => this.SUBRULE(this.statement));
    this.OPTION2({ GATE: () => !isBare, DEF: () => (this.take('else'), this.SUBRULE2(this.statement)) });
    return { kind: 'empty', span: this.span(first) };
  });

  private readonly simulationOnly: Rule<Statement> = this.rule('simulationOnly', (): Statement => {
    const first = this.LA(1);
    this.OR([
      { ALT: () => (this.CONSUME(T.Forcing), this.skipUntil(() => this.sees(';')), this.take(';')) },
      { ALT: () => (this.take('assign'), this.skipUntil(() => this.sees(';')), this.take(';', 1)) },
      {
        ALT: () => {
          const isCase = this.CONSUME(T.RandomBlock).image === 'randcase';
          const nests = ({ image }: IToken): boolean => (isCase ? /^(rand)?case[xz]?$/ : /^randsequence$/).test(image);
          this.skipThrough(isCase ? 'endcase' : 'endsequence', nests);
        },
      },
      {
        ALT: () => {
          this.take('fork');
          this.SUBRULE(this.label);
          this.SUBRULE(this.blockContents);
          this.CONSUME(T.Join);
          this.SUBRULE2(this.label);
        },
      },
    ]);
    return { kind: 'simulation', span: this.span(first), construct: `A procedural '${first.image}'` };
  });
}
