import type { Variable } from '../../rewrite/text/scopes';
import { groupBy } from '../../support/collections';
import { textOf } from '../../support/source';
import type { Dimension, Expression, Loop, Process } from '../../syntax/ast';
import { findAll, rootOf } from '../../syntax/walk';
import type { FreshNames } from '../writing/freshNames';
import { onLine, Refused } from '../writing/refusals';
import type { Write } from '../writing/clockedBlocks';
import { respelled, type Editor } from '../writing/editor';
import type { Variables } from '../writing/variables';

/** A piece of a variable that one statement, or one nest of loops, can copy. */
export interface Part {
  /** What follows the name. */
  selects: string;
  /** The headers of the loops that it takes, outermost first, given a name for each counter. */
  loops(counterAt: (depth: number) => string): { headers: string[]; selects: string };
  /** Whether assigning to `target`, which is of the same variable, assigns all of it. */
  is(target: Expression): boolean;
}

export type Copy = [part: Part, to: string, operator: string, from: string];

const selectsOf = (target: Expression): string => respelled({ ...target.span, start: rootOf(target).span.end });

function loopOver({ left, right }: Dimension, counter: string): string {
  const [from, to] = [left, right].map((bound) => (bound ? textOf(bound.span) : ''));
  const header = (start: string, test: string): string =>
    `for (${counter} = ${start}; ${counter} ${test}; ${counter} = ${counter} + 1)`;
  if (!left || !right) return header('0', `< ${from}`);
  const isDown = right.kind === 'number' && (left.kind !== 'number' || left.value > right.value);
  const [low, high] = isDown ? [to, from] : [from, to];
  const size = /^([\w$`]+)\s*-\s*1$/.exec(high)?.[1];
  return header(low, size ? `< ${size}` : `<= ${/^[\w$`+\-*/ ]*$|^\(.*\)$/.test(high) ? high : `(${high})`}`);
}

/** Writes the statements that copy one register to another, be it an array or shared between blocks. */
export class Copier {
  private readonly counters = new Map<Process, Set<string>>();

  constructor(
    private readonly variables: Variables,
    private readonly editor: Editor,
    private readonly names: FreshNames,
  ) {}

  whole({ declaration, declarator: { unpacked } }: Variable): Part {
    const ranges = unpacked.length === 0 ? declaration.type.packed.slice(0, 1).map(({ span }) => textOf(span)) : [];
    return {
      selects: '',
      loops: (counterAt) => ({
        headers: unpacked.map((dimension, depth) => loopOver(dimension, counterAt(depth))),
        selects: unpacked.map((_, depth) => `[${counterAt(depth)}]`).join(''),
      }),
      is: (target) => target.kind === 'name' || ranges.includes(selectsOf(target)),
    };
  }

  /** The pieces that `writes` can reach, as far as their selects are fixed. */
  partsWritten(writes: Write[]): Part[] {
    const parts = writes.map((write) => this.partWritten(write));
    return parts.some(({ selects }) => selects === '')
      ? [this.whole(writes[0].variable)]
      : [...new Map(parts.map((part) => [JSON.stringify(part.loops(String)), part])).values()];
  }

  private partWritten({ statement, target, variable }: Write): Part {
    const { variables } = this;
    const loops = variables.text
      .ancestorsOf(statement)
      .filter((each) => each.kind === 'loop')
      .reverse();
    const countersOf = ({ start, declarations }: Loop): string[] => [
      ...start.flatMap((each) => variables.of(each.target)?.name ?? []),
      ...declarations.flatMap(({ declarators }) => declarators.map(({ name }) => name)),
    ];
    const isFixed = (root: object): boolean =>
      variables.signalsIn(root).every((each) => each === variable || loops.flatMap(countersOf).includes(each.name));
    let fixed = target;
    while (!isFixed(fixed) && 'base' in fixed) fixed = fixed.base;
    const named = findAll(fixed, 'name').map(({ name }) => name);
    const needed = loops.slice(
      0,
      loops.findLastIndex((loop) => countersOf(loop).some((name) => named.includes(name))) + 1,
    );
    const selects = selectsOf(fixed);
    if (selects !== '' && (selects.match(/\[/g)?.length ?? 0) < variable.declarator.unpacked.length)
      throw new Refused(
        `Several blocks write '${variable.name}', one of them at a computed index ${onLine(target.span)}.`,
      );
    const headers = needed.map(({ span, body }) => respelled({ ...span, end: body.span.start }).trim());
    return {
      selects,
      loops: () => ({ headers, selects }),
      is: (other) => other.kind === 'name' || (headers.length === 0 && selectsOf(other) === selects),
    };
  }

  /** Statements for a block. Copies under the same loops share them. */
  copies(copies: Copy[], { process }: { process: Process }): string[] {
    const { editor } = this;
    const counterAt = (depth: number): string => {
      // Blocks that shared a counter would each drive it.
      const name = this.names.get('ijk'[depth] ?? 'n', `counter ${depth} of ${respelled(process.span)}`);
      this.counters.set(process, new Set([...(this.counters.get(process) ?? []), name]));
      return name;
    };
    const spelled = copies.map(([part, to, operator, from]) => ({ ...part.loops(counterAt), to, operator, from }));
    return [...groupBy(spelled, ({ headers }) => headers.join()).values()].flatMap((group) => {
      const column = group.map(({ to, selects, from }): [string, string] => [to + selects, from + selects]);
      const lines = group.map(({ operator }, index) => editor.assignments(column, operator)[index]);
      return group[0].headers.reduceRight(
        (body, header, depth, all) => editor.compound(header, body, lines.length === 1 || depth < all.length - 1),
        lines,
      );
    });
  }

  /** Declares the counters of the loops that were written. */
  finish(): void {
    const { editor, variables } = this;
    for (const [process, names] of this.counters) {
      const parent = variables.text.parentOf(process);
      if (parent?.kind === 'generateBlock' && parent.bare)
        throw new Refused(`The generate block ${onLine(parent.span)} needs a 'begin' and an 'end' first.`);
      editor.linesBefore(process.span, [`integer ${[...names].join(', ')};`]);
    }
  }
}
