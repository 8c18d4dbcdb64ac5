import type { Variable } from '../../rewrite/text/scopes';
import { textOf } from '../../support/source';
import type { Assignment, If, Item, Statement } from '../../syntax/ast';
import { targetsOf, withoutParentheses } from '../../syntax/walk';
import { onLine, Refused } from '../writing/refusals';
import { clockedBlocksIn, eventText, mayCarryOver, writesIn, type ClockedBlock } from '../writing/clockedBlocks';
import { respelled, type Editor } from '../writing/editor';
import type { Variables } from '../writing/variables';

type Chosen = (assignment: Assignment) => boolean;

function negated({ condition }: If): string {
  const inner = withoutParentheses(condition);
  if (inner.kind === 'unary' && inner.operator === '!') return respelled(withoutParentheses(inner.operand).span);
  return inner.kind === 'name' ? `!${textOf(inner.span)}` : `!(${respelled(inner.span)})`;
}

/** Takes the assignments of some variables out of their blocks. */
export class Slicer {
  constructor(
    private readonly variables: Variables,
    private readonly editor: Editor,
  ) {}

  /**
   * Gives `moved` a block of their own, with no asynchronous control. `armOf` may name the one arm of an `if` that is
   * to be kept in place of it.
   */
  moveOut(block: ClockedBlock, moved: Variable[], armOf: (test: If) => Statement | 'neither' | undefined): void {
    const { variables, editor } = this;
    const writes = writesIn(block.body, variables);
    const chosen = this.chooser(moved);
    const own = writes.filter(({ statement }) => chosen(statement));
    const temporaries = writes.filter(({ statement }) => statement.operator !== '<=' && !this.isCounter(statement));
    const tangled = own.find(({ variable, statement }) => !moved.includes(variable) || statement.operator !== '<=');
    const parent = variables.text.parentOf(block.process);
    if (tangled || temporaries.length > 0 || (parent?.kind === 'generateBlock' && parent.bare))
      throw new Refused(`'${moved[0].name}' cannot be taken out of its block ${onLine(block.process.span)}.`);
    const statements = this.render(block.body, chosen, armOf);
    const lines = this.under(`${block.process.keyword} @(${eventText(block.clock)})`, statements);
    const { process } = block;
    if (!this.vanishes(block.body, chosen)) {
      this.prune(block.body, chosen);
      editor.linesAfter(process.span, ['', ...lines]);
    } else
      editor.replace(process.span, lines.join(variables.text.lineEnding + variables.text.indentAt(process.span.start)));
  }

  /** Takes out some statements of a block, and whatever then has nothing left in it. */
  prune(statement: Statement, chosen: Chosen): void {
    const alone = (body: Statement): void =>
      this.vanishes(body, chosen) ? this.editor.replace(body.span, 'begin end') : this.prune(body, chosen);
    if (statement.kind === 'block') {
      const gone = statement.statements.filter((each) => this.vanishes(each, chosen));
      const spansOf = (list: Statement[]): Statement['span'][] => list.map(({ span }) => span);
      this.editor.removeLines(spansOf(statement.statements), spansOf(gone));
      for (const each of statement.statements) if (!gone.includes(each)) this.prune(each, chosen);
    } else if (statement.kind === 'if') {
      const { then, else: otherwise } = statement;
      alone(then);
      // Without its `else`, an inner `if` would take that of an outer one.
      const isDropped =
        otherwise && this.vanishes(otherwise, chosen) && this.variables.text.parentOf(statement)?.kind !== 'if';
      if (isDropped) this.editor.replace({ ...otherwise.span, start: then.span.end }, '');
      else if (otherwise) alone(otherwise);
    } else if (statement.kind === 'case') for (const { body } of statement.items) alone(body);
    else if ('body' in statement) alone(statement.body);
  }

  /** Removes registers that nothing reads, with their declarations. */
  removeUnread(candidates: Variable[]): void {
    const { variables, editor } = this;
    const { text } = variables;
    const targets = new Set(
      writesIn(text.unit, variables).map(({ target }) => ('base' in target ? target.base : target)),
    );
    const dead = candidates.filter((each) => !each.port && each.mentions.every((use) => targets.has(use)));
    const chosen = this.chooser(dead);
    const gone: Item[] = [];
    for (const process of text.all('process'))
      if (this.vanishes(process.body, chosen)) gone.push(process);
      else this.prune(process.body, chosen);
    for (const declaration of new Set(dead.map((each) => each.declaration))) {
      const isDead = (index: number): boolean =>
        dead.some(({ declarator }) => declarator === declaration.declarators[index]);
      if (declaration.declarators.every((_, index) => isDead(index))) gone.push(declaration);
      else
        editor.removeMembers(
          declaration.declarators.map(({ whole }) => whole),
          isDead,
        );
    }
    for (const { span } of gone) editor.removeLines([span], [span]);
  }

  private chooser(chosen: Variable[]): Chosen {
    return ({ target }) =>
      targetsOf(target).some((each) => chosen.some((variable) => variable === this.variables.of(each)));
  }

  private isCounter(assignment: Assignment): boolean {
    const parent = this.variables.text.parentOf(assignment);
    return parent?.kind === 'loop' && parent.body !== assignment;
  }

  private vanishes(statement: Statement, chosen: Chosen): boolean {
    const all = (list: (Statement | undefined)[]): boolean =>
      list.length > 0 && list.every((each) => !each || this.vanishes(each, chosen));
    if (statement.kind === 'assignment') return chosen(statement);
    if (statement.kind === 'block') return all(statement.statements);
    if (statement.kind === 'if') return all([statement.then, statement.else]);
    if (statement.kind === 'case') return all(statement.items.map(({ body }) => body));
    return 'body' in statement && this.vanishes(statement.body, chosen);
  }

  /** An `if` as the only statement gets `begin` and `end` where an `else` may follow. */
  private under(head: string, statements: string[][], isOpen = false): string[] {
    const isOne = statements.length === 1 && !(isOpen && /^(if|for)\b/.test(statements[0][0]));
    return this.editor.compound(head, statements.flat(), isOne);
  }

  /** The statements that lead to the chosen assignments, each as its lines. */
  private render(
    statement: Statement | undefined,
    chosen: Chosen,
    armOf: (test: If) => Statement | 'neither' | undefined,
  ): string[][] {
    const inner = (body: Statement | undefined): string[][] => this.render(body, chosen, armOf);
    switch (statement?.kind) {
      case 'assignment':
        return chosen(statement) ? [[respelled(statement.span)]] : [];
      case 'block':
        return statement.statements.flatMap(inner);
      case 'if': {
        const arm = armOf(statement);
        if (arm) return arm === 'neither' ? [] : inner(arm);
        const [then, otherwise] = [inner(statement.then), inner(statement.else)];
        if (then.length === 0)
          return otherwise.length === 0 ? [] : [this.under(`if (${negated(statement)})`, otherwise)];
        const first = this.under(`if (${respelled(statement.condition.span)})`, then, otherwise.length > 0);
        if (otherwise.length === 0) return [first];
        const isChain = otherwise.length === 1 && otherwise[0][0].startsWith('if (');
        const [head, ...rest] = isChain
          ? [`else ${otherwise[0][0]}`, ...otherwise[0].slice(1)]
          : this.under('else', otherwise);
        return [first.at(-1) === 'end' ? [...first.slice(0, -1), `end ${head}`, ...rest] : [...first, head, ...rest]];
      }
      case 'case': {
        const arms = statement.items.map(({ labels, body }) => ({
          head: `${labels.map(({ span }) => respelled(span)).join(', ') || 'default'}:`,
          statements: inner(body),
        }));
        if (arms.every(({ statements }) => statements.length === 0)) return [];
        const lines = arms.flatMap(({ head, statements }) =>
          statements.length === 0 ? [`${head} ;`] : this.under(head, statements),
        );
        return [
          [`${statement.keyword} (${respelled(statement.selector.span)})`, ...this.editor.indented(lines), 'endcase'],
        ];
      }
      case 'loop': {
        const body = inner(statement.body);
        const head = respelled({ ...statement.span, end: statement.body.span.start }).trim();
        return body.length === 0 ? [] : [this.under(head, body)];
      }
      default:
        return [];
    }
  }
}

/** The registers of a block with an asynchronous reset that it does not reset: they hold while it is active. */
function unresetIn(block: ClockedBlock, variables: Variables): Variable[] {
  if (block.resets.length === 0 || !block.ticking) return [];
  const reset = new Set(writesIn(block.resets, variables).map(({ variable }) => variable));
  const loaded = writesIn(block.ticking, variables).filter(
    ({ statement, variable }) => statement.operator === '<=' || mayCarryOver(variable, variables),
  );
  return [...new Set(loaded.map(({ variable }) => variable))].filter((variable) => !reset.has(variable));
}

/** Moves such registers to plain blocks, where their chains can go on shifting during a reset. Behaviour is kept. */
export function separateUnreset(variables: Variables, editor: Editor, isTemporary: (name: string) => boolean): void {
  for (const block of clockedBlocksIn(variables.text)) {
    const unreset = unresetIn(block, variables).filter(({ name }) => !isTemporary(name));
    if (unreset.length > 0) new Slicer(variables, editor).moveOut(block, unreset, () => undefined);
  }
}
