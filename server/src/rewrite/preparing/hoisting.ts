//   always @* begin                        assign sum_step1 = a + b;
//       sum = a + b;                  →    always @* begin
//       if (sum > top) sum = top;              sum = sum_step1;
//   end                                        if (sum_step1 > top) sum = top;
//                                          end
// A loop that chains logic is cut between iterations in the same way.
import { append, groupBy } from '../../support/collections';
import { contains, textOf, type TextEdit } from '../../support/source';
import type { Name, Process, Statement } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import { linesOf } from '../text/excerpts';
import { withComments } from '../text/lineEdits';
import { stripped } from '../text/names';
import type { Variable } from '../text/scopes';
import { Definitions, type Definition } from './definitions';
import { boundsBetween } from './loopPieces';
import { spellingOf } from './accesses';
import { isClocked, type Preparation, type Workbench } from './workbench';

/** Definitions in a row that leave their process together, with a name for what each temporary is after them. */
interface Group {
  definitions: Definition[];
  versions: Map<Variable, string>;
}

/** Gives the values that temporaries pass through names of their own, so that registers can stand there. */
export const hoistTemporaries =
  (round: number): Preparation =>
  (bench) => {
    for (const process of bench.processes())
      if (bench.focus.isSlow(process.span)) new Hoisting(process, bench, round).run();
  };

class Hoisting {
  private readonly definitions: Definitions;
  private readonly groups: Group[] = [];
  private readonly groupOf = new Map<Definition, Group>();

  constructor(
    private readonly process: Process,
    private readonly bench: Workbench,
    private readonly round: number,
  ) {
    this.definitions = new Definitions(process, bench);
  }

  run(): void {
    const { bench, process } = this;
    const cuts = this.chooseCuts();
    if (cuts.size === 0) return;
    this.formGroups(cuts);
    for (const variable of new Set(this.groups.flatMap(({ definitions }) => definitions.flatMap(({ sets }) => sets))))
      this.nameVersions(variable);
    const blocks = this.groups.map((group) => this.write(group));
    const lines = blocks.flatMap((block, index) =>
      isAssigns(block) && isAssigns(blocks.at(index + 1)) ? block : [...block, ''],
    );
    // The comment above a process without a clock speaks of all its steps.
    if (isClocked(process)) bench.items.insert(process, 'before', lines);
    else bench.insertAt(process, lines);
    this.editWhatStays();
    for (const cut of cuts) {
      const opens = [...(this.groupOf.get(cut)?.versions.values() ?? [])];
      bench.steps.push({
        key: this.keyOf(cut),
        opens,
        needs: [...cut.sets, ...bench.variables.readIn(cut.statement)].map(({ name }) => name),
      });
    }
  }

  private keyOf({ key }: Definition): string {
    return `hoist ${this.round} ${key}`;
  }

  /** Those whose value is read again. Of a statement and one inside it, the outer one goes first. */
  private chooseCuts(): Set<Definition> {
    const { all, seenBy } = this.definitions;
    const { variables, focus } = this.bench;
    const isChained = (definition: Definition): Definition[] =>
      [...definition.sources].flatMap(([variable, source]) =>
        source && variables.readIn(definition.statement).includes(variable) ? [source] : [],
      );
    const read = new Set([...seenBy.values(), ...all.flatMap(isChained)]);
    const isCopy = (statement: Statement): boolean =>
      statement.kind === 'assignment' && statement.value.kind === 'name' && !isClocked(this.process);
    const hasInputs = ({ statement }: Definition): boolean =>
      variables.readIn(statement).length > 0 && !isCopy(statement);
    const chosen = all.filter(
      (each) => each.canLeave && read.has(each) && hasInputs(each) && focus.isChosen(this.keyOf(each)),
    );
    const leaving = [...withSources(chosen)].map(({ statement }) => statement);
    return new Set(
      chosen.filter(
        ({ statement }) => !leaving.some((outer) => outer !== statement && contains(outer.span, statement.span)),
      ),
    );
  }

  private formGroups(cuts: Set<Definition>): void {
    const leaving = withSources([...cuts]);
    for (const [block, own] of groupBy(
      this.definitions.all.filter((each) => leaving.has(each)),
      (each) => each.block,
    ))
      own.forEach((definition, index) => {
        const previous = index > 0 ? own[index - 1] : undefined;
        const distance =
          previous && block.statements.indexOf(definition.statement) - block.statements.indexOf(previous.statement);
        const joined =
          previous && !cuts.has(previous) && (distance === 0 || distance === 1)
            ? this.groupOf.get(previous)
            : undefined;
        const group: Group = joined ?? { definitions: [], versions: new Map() };
        if (!joined) this.groups.push(group);
        group.definitions.push(definition);
        this.groupOf.set(definition, group);
      });
    this.groups.sort((a, b) => a.definitions[0].statement.span.start - b.definitions[0].statement.span.start);
  }

  /** Whether none of a statement is left in the process. */
  private isGone(statement: Statement): boolean {
    const last = this.definitions.all.findLast((each) => each.statement === statement);
    return last !== undefined && this.groupOf.has(last);
  }

  private stays({ span }: Name): boolean {
    return ![...this.groupOf.keys()].some(({ statement }) => contains(statement.span, span) && this.isGone(statement));
  }

  private versionSeenBy(mention: Name): string | undefined {
    const [source, variable] = [this.definitions.seenBy.get(mention), this.bench.variables.of(mention)];
    return source && variable && this.groupOf.get(source)?.versions.get(variable);
  }

  /** Whether anything reads the variable itself, once the reads that see a hoisted value name that. */
  private isStillRead(variable: Variable): boolean {
    const { variables } = this.bench;
    const seesHoisted = (mention: Name): boolean => {
      const source = this.definitions.seenBy.get(mention);
      return source !== undefined && this.groupOf.has(source);
    };
    return (
      variable.isPort ||
      variable.mentions.some((mention) => variables.isRead(mention) && this.stays(mention) && !seesHoisted(mention))
    );
  }

  /** Whether the process has no more to do with a variable, so that its last version can have its name. */
  private handsOver(variable: Variable): boolean {
    const { variables, text } = this.bench;
    if (variable.mentions.some((mention) => variables.writerOf(mention) && this.stays(mention))) return false;
    if (!this.isStillRead(variable)) return true;
    const isUnconditional = ({ block }: Definition): boolean =>
      [this.process, this.process.body].some((each) => each === text.parentOf(block));
    const own = [...this.groupOf.keys()].filter(({ sets }) => sets.includes(variable));
    return !isClocked(this.process) && own.every(isUnconditional);
  }

  private nameVersions(variable: Variable): void {
    const { names, variables } = this.bench;
    const own = this.groups.filter(({ definitions }) => definitions.some(({ sets }) => sets.includes(variable)));
    const isCounter = variables
      .writesOf(variable)
      .some((write) => this.bench.text.parentOf(write)?.kind === 'loop' && this.isInHeader(write));
    const keepsName = this.handsOver(variable) && (!variable.isLocal || variables.isUnique(variable));
    own.forEach((group, index) => {
      const fresh = (): string =>
        names.fresh(isCounter ? variable.name : `${stripped(variable.name)}_step${index + 1}`);
      group.versions.set(variable, keepsName && index === own.length - 1 ? variable.name : fresh());
    });
    if (variable.isLocal && this.handsOver(variable))
      this.bench.items.remove(variable.declaration, variable.declarator);
  }

  private isInHeader(write: Statement): boolean {
    const loop = this.bench.text.parentOf(write);
    return loop?.kind === 'loop' && loop.body !== write;
  }

  private write(group: Group): string[] {
    const { bench, process } = this;
    const { variables, text } = bench;
    const { definitions, versions } = group;
    const comments = (statement: Statement, lines: string[]): string[] =>
      this.isGone(statement) ? withComments(statement.span, lines, text) : lines;
    const renamesIn = ({ statement }: Definition): TextEdit[] =>
      variables.mentionsIn(statement).flatMap(({ mention, variable }) => {
        const name = this.versionSeenBy(mention) ?? versions.get(variable);
        return name ? [{ ...mention.span, text: name }] : [];
      });

    const [{ statement, carries, sets }] = definitions;
    const type = spellingOf(sets[0]);
    const isPlain =
      definitions.length === 1 &&
      statement.kind === 'assignment' &&
      statement.operator === '=' &&
      statement.target.kind === 'name';
    if (isPlain && type && carries.length === 0 && !sets[0].isPort) {
      const name = versions.get(sets[0]) ?? '';
      if (name === sets[0].name && !sets[0].isLocal) bench.items.remove(sets[0].declaration, sets[0].declarator);
      const value = linesOf(statement.value.span, text, renamesIn(definitions[0])).join('\n');
      return comments(
        statement,
        bench.define(name, type, sets[0], process, value).flatMap((line) => line.split('\n')),
      );
    }

    const opening = [...versions].flatMap(([variable, name]) => {
      const own = spellingOf(variable);
      if (own && (name !== variable.name || variable.isLocal)) bench.declare('register', name, own, variable, process);
      const first = definitions.find((each) => each.sets.includes(variable));
      if (!first?.carries.includes(variable)) return [];
      const source = first.sources.get(variable);
      return [`${name} = ${(source && this.groupOf.get(source)?.versions.get(variable)) ?? '0'};`];
    });
    const body = [...groupBy(definitions, (each) => each.statement)].flatMap(([each, pieces]) => {
      const [first, last] = [pieces[0].piece, pieces[pieces.length - 1].piece];
      const bounds = first ? boundsBetween(first.count, first.from, last?.to, bench.module) : [];
      const lines = linesOf(each.span, text, [...bounds, ...renamesIn(pieces[0])]);
      return last?.to ? lines : comments(each, lines);
    });
    return bench.combinational([...opening, ...body]);
  }

  /** `v = v_step1;` for each temporary whose hoisted value the rest of the process builds on. */
  private copiesAfter({ definitions, versions }: Group): string[] {
    const last = definitions[definitions.length - 1];
    const later = this.definitions.all
      .slice(this.definitions.all.indexOf(last) + 1)
      .filter(({ block }) => block === last.block);
    const isOverwritten = (variable: Variable): boolean => {
      const next = later.find(({ sets }) => sets.includes(variable));
      if (!next || (!this.groupOf.has(next) && next.carries.includes(variable))) return false;
      const between = last.block.statements.filter(
        ({ span }) => span.start > last.statement.span.start && span.start < next.statement.span.start,
      );
      return !this.bench.variables.temporariesIn(between).includes(variable);
    };
    const isNeeded = (variable: Variable): boolean =>
      !this.handsOver(variable) &&
      this.isStillRead(variable) &&
      !isOverwritten(variable) &&
      !this.isCounterOf(last, variable);
    return [...versions].flatMap(([variable, name]) => (isNeeded(variable) ? [`${variable.name} = ${name};`] : []));
  }

  private isCounterOf({ statement }: Definition, variable: Variable): boolean {
    return this.bench.variables.temporariesIn(findAll(statement, 'loop').map(({ start }) => start)).includes(variable);
  }

  private editWhatStays(): void {
    const { bench } = this;
    const copies = new Map<Statement, string[]>();
    for (const group of this.groups) {
      const { statement, piece } = group.definitions[group.definitions.length - 1];
      for (const copy of this.copiesAfter(group)) append(copies, statement, copy);
      const isLastToLeave =
        this.groups.findLast(({ definitions }) => definitions.some((each) => each.statement === statement)) === group;
      if (piece?.to && isLastToLeave)
        for (const edit of boundsBetween(piece.count, piece.to, undefined, bench.module))
          bench.replace(edit, edit.text);
    }
    for (const statement of new Set([...this.groupOf.keys()].map((each) => each.statement))) {
      if (this.isGone(statement)) bench.statements.moveAway(statement);
      bench.statements.addLines(statement, 'before', copies.get(statement) ?? []);
    }
    for (const mention of this.definitions.seenBy.keys()) {
      const name = this.stays(mention) ? this.versionSeenBy(mention) : undefined;
      if (name && name !== textOf(mention.span)) bench.replace(mention.span, name);
    }
  }
}

const isAssigns = (lines: string[] | undefined): boolean =>
  lines?.some((line) => /^(assign|wire) /.test(line)) ?? false;

function withSources(definitions: Definition[]): Set<Definition> {
  const all = new Set(definitions);
  for (const { sources } of all) for (const source of sources.values()) if (source) all.add(source);
  return all;
}
