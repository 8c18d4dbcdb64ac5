// Each stream gets its own part of a memory: `mem[a]` becomes `mem[{stream, a}]`, which synthesis can still take for a
// RAM. Where an address may not span the memory exactly, it becomes `mem[stream][a]`; but few tools load a file into one
// row of an array, so a memory that `$readmemh` fills is always flat.
import type { Variable } from '../../rewrite/text/scopes';
import { contains, textOf } from '../../support/source';
import type { Dimension, Expression, Name, SystemCall } from '../../syntax/ast';
import { rootOf, withoutParentheses } from '../../syntax/walk';
import { onLine, Refused } from '../writing/refusals';
import type { Write } from '../writing/clockedBlocks';
import { nameOf, respelled, type Editor, type Replacement } from '../writing/editor';
import type { Variables } from '../writing/variables';

/** The number of words, as a factor; undefined unless they count from zero. */
function sizeOf({ left, right }: Dimension): string | undefined {
  const factor = (text: string): string => (/^[\w$`]+$/.test(text) ? text : `(${text})`);
  if (!left || !right) return left && factor(textOf(left.span));
  const [low, high] = [left, right]
    .map(withoutParentheses)
    .sort((a) => (a.kind === 'number' && a.value === 0n ? -1 : 1));
  if (low.kind !== 'number' || low.value !== 0n) return undefined;
  if (high.kind === 'number') return String(high.value + 1n);
  const isLessOne = high.kind === 'binary' && high.operator === '-' && textOf(high.right.span) === '1';
  return factor(isLessOne ? textOf(withoutParentheses(high.left).span) : `${factor(textOf(high.span))} + 1`);
}

const bare = (text: string): string => text.replace(/[\s()]/g, '');

/** Whether `address` has just the bits that `size` words need, at any parameters. */
function spans(address: Expression, size: string, variables: Variables): boolean {
  const { declaration, declarator } = variables.of(address) ?? {};
  const ranges = address.kind === 'name' && declarator?.unpacked.length === 0 ? declaration?.type.packed : undefined;
  const bits = /^\d+$/.test(size) ? Math.log2(Number(size)) : /^(?:1<<|2\*\*)(\w+)$/.exec(bare(size))?.[1];
  const wanted = typeof bits === 'number' ? `[${bits - 1}:0]` : `[${bits}-1:0]`;
  return ranges?.length === 1 && !declaration?.type.signed && bare(textOf(ranges[0].span)) === wanted;
}

export class StreamMemory {
  /** Set where it stays flat. */
  private readonly size: string | undefined;
  private readonly loads: SystemCall[] = [];

  /** Throws `Refused` for a memory that is used as a whole in any other way. */
  constructor(
    private readonly memory: Variable,
    private readonly variables: Variables,
    private readonly streams: number,
  ) {
    const { unpacked } = memory.declarator;
    const size = unpacked.length === 1 ? sizeOf(unpacked[0]) : undefined;
    const isSpanned = (use: Name): boolean => {
      const word = variables.text.parentOf(use);
      // The form has to be the same in every `ifdef` branch, so what only some of them hold has no say.
      if (variables.text.processOf(use)?.keyword === 'initial' || this.isConditional(use)) return true;
      return size !== undefined && word?.kind === 'index' && spans(word.index, size, variables);
    };
    if (memory.mentions.every(isSpanned)) this.size = size;
    for (const use of memory.mentions) {
      const parent = variables.text.parentOf(use);
      if (parent?.kind === 'index' && parent.base === use) continue;
      this.size = size;
      if (
        parent?.kind !== 'systemCall' ||
        !/^\$readmem[hb]$/.test(parent.name) ||
        parent.arguments.length !== 2 ||
        !this.size
      )
        throw new Refused(
          `The memory '${memory.name}' is used as a whole ${onLine(use.span)}, so each stream cannot be given its own part. ` +
            'Fill it with a loop, or keep what never changes in a memory of its own.',
        );
      this.loads.push(parent);
    }
  }

  /** What makes one use mean a stream's part. `stream` is its number, or the name of the counter. */
  selecting(use: Name, stream: number | string): Replacement[] {
    const parent = this.variables.text.parentOf(use);
    if (!this.size) return [{ span: use.span, text: `${nameOf(this.memory)}[${stream}]` }];
    if (parent?.kind !== 'index' || stream === 0) return [];
    const { span } = parent.index;
    const isJoined =
      typeof stream === 'string' && (!this.isConditional(use) || spans(parent.index, this.size, this.variables));
    const offset = typeof stream === 'string' ? `${stream}*${this.size}` : this.times(stream);
    const [open, close] = isJoined ? [`{${stream}, `, '}'] : [`${offset} + (`, ')'];
    return [
      { span: { ...span, end: span.start }, text: open },
      { span: { ...span, start: span.end }, text: close },
    ];
  }

  /** Rewrites the declaration, and loads each file once for every stream. */
  grow(editor: Editor): void {
    const { memory, streams, variables } = this;
    const [{ span }] = memory.declarator.unpacked;
    editor.replace(span, this.size ? `[0:${this.lastOf(streams - 1)}]` : `[0:${streams - 1}]${textOf(span)}`);
    for (const load of this.loads) {
      const statement = variables.text.parentOf(load);
      const last = load.arguments[1];
      if (statement?.kind !== 'callStatement' || !last) continue;
      const range = (stream: number): Replacement => ({
        span: last.span,
        text: `${nameOf(memory)}, ${this.times(stream)}, ${this.lastOf(stream)}`,
      });
      editor.replace(last.span, range(0).text);
      editor.follow(
        statement,
        Array.from({ length: streams - 1 }, (_, index) => respelled(statement.span, [range(index + 1)])),
      );
    }
  }

  /** Simulators and synthesisers lay the parts end to end, so a write past one stream's end would reach the next. */
  guardWrites(editor: Editor, writes: Write[]): void {
    const { text } = this.variables;
    const size = sizeOf(this.memory.declarator.unpacked[0]);
    for (const { statement, target } of size ? writes : []) {
      const word = text.parentOf(rootOf(target));
      if (word?.kind !== 'index') continue;
      const address = respelled(word.index.span);
      const test = `if (${/^[\w$]+$/.test(address) ? address : `(${address})`} < ${size}) `;
      const ancestors = text.ancestorsOf(statement);
      const around = ancestors.slice(
        0,
        ancestors.findIndex(({ kind }) => kind === 'block' || kind === 'process'),
      );
      const takesElse = around.some((each) => each.kind === 'if' && each.else);
      editor.insert(statement.span.start, takesElse ? `begin ${test}` : test, -1);
      if (takesElse) editor.insert(statement.span.end, ' end', -Infinity);
    }
  }

  private isConditional({ span }: Name): boolean {
    return this.variables.text.conditionalRegions().some((region) => contains(region, span));
  }

  private times(count: number): string {
    const { size = '' } = this;
    return count === 0 || /^\d+$/.test(size)
      ? String(count && count * Number(size))
      : count === 1
        ? size
        : `${count}*${size}`;
  }

  private lastOf(stream: number): string {
    const end = this.times(stream + 1);
    return /^\d+$/.test(end) ? String(Number(end) - 1) : `${end}-1`;
  }
}
