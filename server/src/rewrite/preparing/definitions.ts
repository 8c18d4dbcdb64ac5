import { contains } from '../../support/source';
import type { Block, Name, Process, Statement } from '../../syntax/ast';
import { findAll, walk } from '../../syntax/walk';
import type { Polynomial } from '../reading/polynomial';
import type { Variable } from '../text/scopes';
import { assignsWhole, readsEarlier } from './dataFlow';
import { countOf, cutsOf, type Count } from './loopPieces';
import { spellingOf } from './accesses';
import type { Workbench } from './workbench';

/** A statement, or some iterations of a loop, that sets temporaries and does nothing else. */
export interface Definition {
  key: string;
  statement: Statement;
  block: Block;
  piece?: { count: Count; from?: Polynomial; to?: Polynomial };
  sets: Variable[];
  /** Those of `sets` whose earlier value shows through, or is read where a new name cannot stand for it. */
  carries: Variable[];
  /** Where each temporary that it reads or carries got its value; undefined for one that has none yet. */
  sources: Map<Variable, Definition | undefined>;
  /** All that it needs could stand outside the process. */
  canLeave: boolean;
}

/** A value that depends on the way taken through the process. */
const MIXED = 'mixed';
type State = Map<Variable, Definition | typeof MIXED>;

const SIDE_EFFECTS = new Set(['jump', 'callStatement', 'simulation', 'timed', 'empty']);

/** Which statement gives each temporary of a process the value that each of its reads sees. */
export class Definitions {
  readonly all: Definition[] = [];
  /** For the reads that see one definition's value on every way to them. */
  readonly seenBy = new Map<Name, Definition>();
  private readonly temporaries: Variable[];

  constructor(
    process: Process,
    private readonly bench: Workbench,
  ) {
    this.temporaries = bench.variables.temporariesIn(process);
    // After a jump, what follows runs only on some ways.
    if (this.temporaries.length > 0 && findAll(process, 'jump').length === 0) this.follow(process.body, new Map());
  }

  private note(syntax: object, state: State): void {
    for (const { mention, variable } of this.bench.variables.mentionsIn(syntax)) {
      const source = state.get(variable);
      if (source && source !== MIXED && !this.bench.variables.writerOf(mention)) this.seenBy.set(mention, source);
    }
  }

  private follow(statement: Statement, state: State): void {
    const { variables } = this.bench;
    const mix = (): void => variables.temporariesIn(statement).forEach((variable) => state.set(variable, MIXED));
    switch (statement.kind) {
      case 'timed':
        return this.follow(statement.body, state);
      case 'block':
        for (const each of statement.statements) {
          const before = new Map(state);
          this.follow(each, state);
          if (this.onlySetsTemporaries(each)) this.define(each, statement, before, state);
        }
        return;
      case 'if':
        this.note(statement.condition, state);
        for (const arm of [statement.then, statement.else]) if (arm) this.follow(arm, new Map(state));
        return mix();
      case 'case':
        this.note([statement.selector, statement.items.map(({ labels }) => labels)], state);
        for (const { body } of statement.items) this.follow(body, new Map(state));
        return mix();
      case 'assignment':
        this.note(statement, state);
        return mix();
      default:
        mix();
        this.note(statement, state);
    }
  }

  private onlySetsTemporaries(statement: Statement): boolean {
    let isPure = true;
    walk(statement, (each) => {
      const isNull = each.kind === 'empty' && each.span.end - each.span.start === 1;
      if ((SIDE_EFFECTS.has(each.kind) && !isNull) || (each.kind === 'assignment' && each.operator === '<='))
        isPure = false;
    });
    return isPure && statement.span.origin === 'typed' && this.setIn(statement).length > 0;
  }

  private setIn(statement: Statement): Variable[] {
    return this.bench.variables
      .temporariesIn(statement)
      .filter(({ declaration }) => !contains(statement.span, declaration.span));
  }

  private define(statement: Statement, block: Block, before: State, state: State): void {
    const { bench } = this;
    const { variables } = bench;
    const sets = this.setIn(statement);
    const mentions = variables
      .mentionsIn(statement)
      .filter(({ variable }) => !contains(statement.span, variable.declaration.span));
    const isScratch = (variable: Variable): boolean =>
      !variable.isPort && variable.mentions.every(({ span }) => contains(statement.span, span));
    const carries = sets.filter((variable) => {
      const isExposed = readsEarlier([statement], variable, variables);
      if (!assignsWhole([statement], variable, variables)) return isExposed || !isScratch(variable);
      return (
        isExposed &&
        mentions.some(
          (each) => each.variable === variable && variables.isRead(each.mention) && !this.seenBy.has(each.mention),
        )
      );
    });
    const needed = [...new Set(mentions.map(({ variable }) => variable))].filter(
      (variable) =>
        carries.includes(variable) ||
        ((variable.isLocal || this.temporaries.includes(variable)) && readsEarlier([statement], variable, variables)),
    );
    const isPlain =
      !bench.text.isWaived(statement.span) && sets.every((variable) => spellingOf(variable) && bench.isFree(variable));
    const [named] = [...carries, ...sets];
    const ordinal = this.all.filter((other) => other.sets.includes(named) && !other.piece?.from).length;

    let earlier = before;
    for (const [index, piece] of this.piecesOf(statement, carries).entries()) {
      const found = needed.map((variable) => [variable, earlier.get(variable)] as const);
      const definition: Definition = {
        key: `${named.name} ${ordinal} ${index}`,
        ...{ statement, block, piece, sets, carries },
        sources: new Map(found.map(([variable, source]) => [variable, source === MIXED ? undefined : source])),
        canLeave:
          isPlain &&
          found.every(([variable, source]) =>
            source
              ? source !== MIXED && source.canLeave
              : carries.includes(variable) && bench.registersOf(variable).length === 0,
          ),
      };
      this.all.push(definition);
      for (const variable of sets) state.set(variable, definition);
      earlier = new Map(state);
    }
  }

  private piecesOf(statement: Statement, carries: Variable[]): Definition['piece'][] {
    const { bench } = this;
    const chained = carries.find((variable) => readsEarlier([statement], variable, bench.variables));
    const isCopyable = findAll(statement, 'block').every(({ label }) => label === undefined);
    const scope = chained && (bench.signalsOf(chained).at(0)?.scope ?? bench.module.elaboration.context.scope);
    const count =
      statement.kind === 'loop' && scope && isCopyable ? countOf(statement, scope, bench.module) : undefined;
    const cuts = count ? cutsOf(count, bench.module) : [];
    return count && cuts.length > 0
      ? [undefined, ...cuts].map((from, index) => ({ count, from, to: cuts.at(index) }))
      : [undefined];
  }
}
