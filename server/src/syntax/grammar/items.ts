import type { IOrAlt, IToken } from 'chevrotain';
import type {
  Block,
  Connection,
  Declaration,
  GenerateBlock,
  Identifier,
  Instance,
  Item,
  Local,
  Modport,
  Unit,
} from '../ast';
import type { ParsedItems } from '../reuse';
import * as T from '../tokens';
import type { Token } from '../tokens';
import type { Rule } from './base';
import { DIRECTIONS } from './declarations';
import { StatementGrammar } from './statements';

/** A unit as far as its own tokens tell. */
export type ParsedUnit = Omit<Unit, 'broken' | 'implicitNets' | 'tree'>;

export class Grammar extends StatementGrammar {
  /** Set while a unit is read whose items an earlier version of its file may have, or a later one may want. */
  versions: { earlier: ParsedItems | undefined; current: ParsedItems; tokens: Token[]; passed: number } | undefined;

  constructor(validate = false) {
    super(validate);
    this.performSelfAnalysis();
  }

  readonly unit: Rule<ParsedUnit | undefined> = this.RULE('unit', (): ParsedUnit | undefined => {
    const first = this.CONSUME(T.UnitKeyword);
    this.OPTION(() => this.CONSUME(T.Qualifier));
    const name = this.identifier();
    const header: Local[] = [];
    this.MANY(() => {
      header.push(this.SUBRULE(this.import));
      this.take(';');
    });
    const parameters = this.OPTION2(() => this.SUBRULE(this.parameterList));
    // Yosys takes `(...)` for whatever ports the body declares, and its cell libraries are written so.
    const listsNoPorts = this.sees('(') && this.sees('.', 2) && this.sees('.', 3);
    if (listsNoPorts) this.skipGroup();
    const ports = this.OPTION3(() => this.SUBRULE(this.portList)) ?? { ports: [], portDeclarations: [] };
    this.take(';', 1);
    const items = this.SUBRULE(this.items);
    this.CONSUME(T.UnitEnd);
    this.SUBRULE(this.label);
    this.ACTION(() => header.push(...(parameters ?? [])));
    if (listsNoPorts)
      ports.ports = items.flatMap((item) => (item.kind === 'declaration' && item.direction ? item.declarators : []));
    const kind = first.image === 'interface' || first.image === 'package' ? first.image : 'module';
    return { kind, span: this.span(first), name, header, hasParameterList: parameters !== undefined, ...ports, items };
  });

  private readonly parameterList: Rule<Declaration[]> = this.rule('parameterList', () => {
    const declarations: Declaration[] = [];
    this.take('#');
    this.take('(');
    this.MANY(() => {
      const inherited = this.sees(T.ParameterKeyword) ? undefined : declarations.at(-1)?.role;
      const declaration = this.SUBRULE(this.parameter);
      declarations.push({ ...declaration, role: inherited ?? declaration.role });
      this.commaOrClose();
    });
    this.take(')');
    return declarations;
  });

  /** Yosys takes a comma after the last port or parameter, so real code has them. */
  private commaOrClose(): void {
    this.OR({
      ERR_MSG: "',' or ')'",
      DEF: [{ ALT: () => void this.take(',') }, { GATE: () => this.sees(')'), ALT: () => undefined }],
    });
  }

  private readonly portList: Rule<Pick<Unit, 'ports' | 'portDeclarations'>> = this.rule('portList', () => {
    const declaresPorts = (): boolean =>
      this.sees(T.Word, 2)
        ? this.seesNamedType(2) || this.sees('.', 3)
        : !['.', '{', ',', ')'].includes(this.LA(2).image);
    return this.OR<Pick<Unit, 'ports' | 'portDeclarations'>>({
      IGNORE_AMBIGUITIES: true,
      DEF: [
        {
          GATE: declaresPorts,
          ALT: () => {
            const portDeclarations = this.SUBRULE(this.portDeclarations, { ARGS: ['inout'] });
            return this.ACTION(() => ({
              portDeclarations,
              ports: portDeclarations.flatMap((each) => each.declarators),
            }));
          },
        },
        {
          ALT: () => {
            const listed = this.SUBRULE(this.connections);
            return this.ACTION(() => ({ portDeclarations: [], ports: listed.map(portName) }));
          },
        },
      ],
    });
  });

  /** A port without a direction takes the one before it. */
  private readonly portDeclarations: Rule<Declaration[], [Declaration['direction']]> = this.rule(
    'portDeclarations',
    (initial: Declaration['direction']) => {
      const declarations: Declaration[] = [];
      this.take('(');
      this.MANY(() => {
        const declaration = this.SUBRULE(this.signal);
        declarations.push({
          ...declaration,
          direction: declaration.direction ?? declarations.at(-1)?.direction ?? initial,
        });
        this.commaOrClose();
      });
      this.take(')');
      return declarations;
    },
  );

  readonly items: Rule<Item[]> = this.rule('items', () => {
    const items: Item[] = [];
    this.MANY(() => {
      const item = this.itemOnce(() => this.SUBRULE(this.item));
      if (item) items.push(item);
    });
    return items;
  });

  private itemOnce(parse: () => Item | undefined): Item | undefined {
    const { versions } = this;
    if (!versions) return parse();
    const { earlier, current, tokens } = versions;
    const position = (): number => {
      while (versions.passed < tokens.length && tokens[versions.passed] !== this.LA(1)) versions.passed++;
      return versions.passed;
    };
    const from = position();
    const found = from < tokens.length ? earlier?.find(current.file, tokens, from) : undefined;
    for (let left = found?.length ?? 0; left > 0; left--) this.SKIP_TOKEN();
    const item = found?.item ?? parse();
    if (item) current.add(item, tokens, from, position());
    return item;
  }

  /** The one rule that recovers: a broken item is left out, and reading goes on with the next. */
  private readonly item: Rule<Item | undefined> = this.RULE('item', (): Item | undefined => {
    this.OPTION({
      GATE: () => this.sees(':', 2) && !this.sees('begin', 3),
      DEF: () => (this.identifier(), this.take(':')),
    });
    return this.OR({
      ERR_MSG: 'a declaration, an assignment, a process or an instance',
      IGNORE_AMBIGUITIES: true,
      DEF: this.itemForms,
    });
  });

  private seesInstantiation(): boolean {
    if (!this.sees(T.Word)) return false;
    let ahead = this.pastOverrides(2);
    if (this.sees('#', ahead)) return true;
    if (this.sees(T.Word, ahead)) for (ahead++; this.sees('[', ahead);) ahead = this.pastGroup(ahead);
    return this.sees('(', ahead);
  }

  private readonly itemForms: IOrAlt<Item>[] = [
    { GATE: () => this.seesInstantiation(), ALT: () => this.SUBRULE(this.instantiation) },
    { GATE: () => this.seesLocal(), ALT: () => this.SUBRULE(this.local) },
    { ALT: () => this.SUBRULE(this.assignments) },
    { ALT: () => this.SUBRULE(this.gates) },
    { ALT: () => this.SUBRULE(this.process) },
    { ALT: () => this.SUBRULE(this.subroutine) },
    { ALT: () => this.SUBRULE(this.generateConstruct) },
    { GATE: () => this.seesBegin(), ALT: () => this.SUBRULE(this.beginBlock) },
    { ALT: () => this.SUBRULE(this.modports) },
    { ALT: () => this.SUBRULE(this.skipped) },
  ];

  private readonly assignments: Rule<Item> = this.rule('assignments', (): Item => {
    const first = this.OR([{ ALT: () => this.take('assign') }, { ALT: () => this.take('defparam') }]);
    this.skipStrength();
    this.OPTION(() => this.SUBRULE(this.delay));
    const assignments = this.listOf(1, this.assignment);
    this.take(';');
    return { kind: first.image === 'assign' ? 'continuous' : 'defparam', span: this.span(first), assignments };
  });

  private readonly process: Rule<Item> = this.rule('process', (): Item => {
    const first = this.CONSUME(T.ProcessKeyword);
    const body = this.SUBRULE(this.statement);
    return { kind: 'process', span: this.span(first), keyword: first.image, body };
  });

  private readonly subroutine: Rule<Item> = this.rule('subroutine', (): Item => {
    const first = this.CONSUME(T.SubroutineKeyword);
    this.OPTION(() => this.CONSUME(T.Qualifier));
    const type = this.SUBRULE(this.typeBeforeName);
    const name = this.SUBRULE(this.name);
    const ports = this.OPTION2(() => this.SUBRULE(this.portDeclarations, { ARGS: ['input'] })) ?? [];
    this.take(';');
    const { declarations, statements } = this.SUBRULE(this.blockContents);
    this.CONSUME(T.SubroutineEnd);
    this.SUBRULE(this.label);
    return this.ACTION((): Item => {
      const span = this.span(first);
      // `function C::f` is the body of a class's method.
      if (name.package !== undefined) return { kind: 'skipped', span };
      const isVoid = first.image === 'task' || (type.kind === 'builtinType' && type.keyword === 'void');
      const body: Block = {
        kind: 'block',
        span,
        label: name.name,
        declarations: [...ports, ...declarations],
        statements,
      };
      return {
        kind: 'subroutine',
        span,
        name: { name: name.name, span: name.span },
        returns: isVoid ? undefined : type,
        body,
      };
    });
  });

  private readonly instantiation: Rule<Item> = this.rule('instantiation', (): Item => {
    const first = this.LA(1);
    const module = this.identifier();
    const parameters = this.OPTION(() => {
      this.take('#');
      return this.OR<Connection[]>({
        ERR_MSG: "'('",
        DEF: [
          { ALT: () => this.SUBRULE(this.connections) },
          { ALT: () => this.bareOverride(this.SUBRULE(this.literal)) },
          { ALT: () => this.bareOverride(this.SUBRULE(this.name)) },
        ],
      });
    });
    const instances = this.listOf(1, this.instance);
    this.take(';');
    return { kind: 'instantiation', span: this.span(first), module, parameters: parameters ?? [], instances };
  });

  private bareOverride(value: NonNullable<Connection['value']>): Connection[] {
    return [{ span: value.span, value }];
  }

  private readonly gates: Rule<Item> = this.rule('gates', (): Item => {
    const first = this.CONSUME(T.GateKeyword);
    const gate = { name: first.image, span: this.span(first) };
    this.skipStrength();
    this.OPTION(() => this.SUBRULE(this.delay));
    const instances = this.listOf(1, this.instance);
    this.take(';');
    return { kind: 'gates', span: this.span(first), gate, instances };
  });

  private readonly instance: Rule<Instance> = this.rule('instance', () => {
    const first = this.LA(1);
    const name = this.OPTION(() => this.identifier());
    const dimensions = this.SUBRULE(this.dimensions);
    const listed = this.SUBRULE(this.connections);
    return this.ACTION(() => {
      const connections = listed.filter((connection) => connection.name?.name !== '*');
      return { span: this.span(first), name, dimensions, connections, wildcard: connections.length < listed.length };
    });
  });

  private readonly generateConstruct: Rule<Item> = this.rule('generateConstruct', () => {
    const first = this.LA(1);
    return this.OR<Item>([
      {
        ALT: () => {
          this.take('generate');
          const items = this.SUBRULE(this.items);
          this.take('endgenerate');
          return { kind: 'generateRegion', span: this.span(first), items };
        },
      },
      {
        ALT: () => {
          this.take('if');
          const condition = this.SUBRULE(this.parenthesised);
          const then = this.SUBRULE(this.generateBlock);
          const otherwise = this.OPTION(() => (this.take('else'), this.SUBRULE2(this.generateBlock)));
          return { kind: 'generateIf', span: this.span(first), condition, then, else: otherwise };
        },
      },
      {
        ALT: () => {
          const cases = this.caseOf(() => this.SUBRULE3(this.generateBlock));
          return { kind: 'generateCase', span: this.span(first), ...cases };
        },
      },
      {
        ALT: () => {
          const header = this.SUBRULE(this.loopHeader);
          const body = this.SUBRULE4(this.generateBlock);
          return { kind: 'generateFor', span: this.span(first), ...header, body };
        },
      },
    ]);
  });

  private seesBegin(): boolean {
    return this.sees('begin') || (this.sees(':', 2) && this.sees('begin', 3));
  }

  private readonly beginBlock: Rule<GenerateBlock> = this.rule('beginBlock', (): GenerateBlock => {
    const first = this.LA(1);
    const prefix = this.OPTION(() => [this.identifier(), this.take(':')] as const);
    this.take('begin');
    const label = this.SUBRULE(this.label);
    const items = this.SUBRULE(this.items);
    this.take('end');
    this.SUBRULE2(this.label);
    return { kind: 'generateBlock', span: this.span(first), label: label ?? prefix?.[0]?.name, bare: false, items };
  });

  private readonly generateBlock: Rule<GenerateBlock> = this.rule('generateBlock', (): GenerateBlock => {
    const first = this.LA(1);
    const item = this.SUBRULE(this.item);
    if (item?.kind === 'generateBlock') return item;
    return { kind: 'generateBlock', span: this.span(first), bare: true, items: item ? [item] : [] };
  });

  private readonly modports: Rule<Item> = this.rule('modports', (): Item => {
    const first = this.take('modport');
    const modports = this.listOf(1, this.modport);
    this.take(';');
    return { kind: 'modports', span: this.span(first), modports };
  });

  private readonly modport: Rule<Modport> = this.rule('modport', () => {
    const modport: Modport = { name: this.identifier().name, ports: [] };
    let keyword = '';
    this.take('(');
    this.MANY(() => {
      keyword = this.OPTION(() => this.CONSUME(T.PortDirection).image) ?? keyword;
      const direction = DIRECTIONS.find((each) => each === keyword);
      this.OR2([
        {
          ALT: () => {
            const { name, value } = this.SUBRULE(this.connection);
            const port = name ?? (value?.kind === 'name' ? value : undefined);
            if (port && direction) modport.ports.push({ name: port, direction, value: name && value });
          },
          GATE: () => this.sees(T.Word) || this.sees('.'),
          IGNORE_AMBIGUITIES: true,
        },
        {
          ALT: () => {
            keyword = this.OR3(['import', 'export', 'clocking'].map((each) => ({ ALT: () => this.take(each) }))).image;
            this.skipUntil(() => this.sees(',') || this.sees(')'));
          },
        },
      ]);
      this.commaOrClose();
    });
    this.take(')');
    return modport;
  });

  private readonly skipped: Rule<Item> = this.rule('skipped', (): Item => {
    const first = this.LA(1);
    const toSemicolon = (index: number): void => {
      this.skipUntil(() => this.sees(';'));
      this.take(';', index);
    };
    let declares: string | undefined;
    const skipBlock = ({ image: opener }: IToken): void => {
      declares = this.sees(T.Word) ? this.LA(1).image : undefined;
      const nests = ({ image }: IToken): boolean =>
        opener === 'class' && image === opener && this.LA(0).image !== 'typedef';
      this.skipThrough(T.closerOf.get(opener) ?? '', nests);
    };
    const construct = this.OR<string | void>([
      { ALT: () => void this.SUBRULE(this.assertion) },
      { ALT: () => void this.take(';') },
      { ALT: () => (this.CONSUME(T.SystemName), toSemicolon(1)) },
      { ALT: () => skipBlock(this.CONSUME(T.SkippedBlock)) },
      { ALT: () => (this.take('constraint'), this.skipUntil(() => this.sees('{')), this.skipGroup()) },
      {
        GATE: () => !this.sees('default') || this.sees('clocking', 2) || this.sees('disable', 2),
        ALT: () => {
          this.OR2([{ ALT: () => this.CONSUME(T.SkippedLine) }, { ALT: () => this.take('default') }]);
          // A block that follows is the next item; `default clocking name;` has none.
          if (!this.sees(T.SkippedBlock) || (this.sees('clocking') && this.sees(';', 3)))
            this.skipUntil(() => this.sees(';'));
        },
      },
      { ALT: () => (this.CONSUME(T.UnsupportedLine), toSemicolon(2), `'${first.image}'`) },
    ]);
    const span = this.span(first);
    if (typeof construct === 'string') return { kind: 'unsupportedItem', span, construct };
    return { kind: 'skipped', span, declares };
  });
}

/** A port that is not a plain name keeps its spelling, so that the error about it can quote it. */
function portName({ name, value, span }: Connection): Identifier | undefined {
  if (!name && !value) return undefined;
  if (value?.kind === 'name' && (name?.name ?? value.name) === value.name)
    return { name: value.name, span: value.span };
  return { name: span.file.text.slice(span.start, span.end), span };
}
