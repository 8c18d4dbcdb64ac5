import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import type { ModuleText } from '../../rewrite/text/moduleText';
import type { Variable } from '../../rewrite/text/scopes';
import { entryOf } from '../../support/collections';
import type { GenerateBlock, Item, Unit } from '../../syntax/ast';
import type { SyntaxNode } from '../../syntax/walk';
import { Variables } from '../writing/variables';
import { freshNamesIn, type FreshNames } from '../writing/freshNames';
import { indented } from '../writing/layout';
import { Unwritable } from '../writing/refusals';
import { Copy } from './copy';

/** One module to unfold. */
export interface Plan {
  elaboration: Elaboration;
  text: ModuleText;
  factor: number;
  /** Of the new module. */
  name: string;
  /** The inputs that keep their width. */
  shared: ReadonlySet<string>;
  /** The plans of the modules below it that hold state. */
  children: ReadonlyMap<Unit, Plan>;
}

/** What all who write parts of one unfolded module share. */
export class Unfolding {
  readonly text: ModuleText;
  readonly copy: Copy;
  readonly names: FreshNames;
  readonly declarations: Variables;
  readonly step: string;
  /** The generate loop's variable, and its label. */
  readonly index: string;
  readonly loop: string;
  /** The labels of the branch that holds the flip-flops, and of the one that passes the state on. */
  readonly branches: { first: string; later: string };
  /** How a combinational process starts, in the author's dialect. */
  readonly combinational: string;
  /** By port, the name of one sample's part of it. */
  readonly locals = new Map<string, string>();
  /** Nets that the author left undeclared, and that the new text uses where that is not allowed. */
  readonly implicitNets = new Set<string>();
  private readonly labels = new Map<GenerateBlock, string>();

  constructor(readonly plan: Plan) {
    this.text = plan.text;
    this.copy = new Copy(plan.text);
    this.names = freshNamesIn(plan.elaboration);
    this.declarations = new Variables(plan.text);
    this.step = plan.text.indentStep();
    this.index = this.names.take('i', 'n', 's', 'slot');
    this.loop = this.names.take('sample', 'each_sample');
    this.branches = {
      first: this.names.take('first', 'first_sample'),
      later: this.names.take('later', 'later_sample'),
    };
    this.combinational = plan.text.all('process').some(({ keyword }) => keyword === 'always_comb')
      ? 'always_comb'
      : 'always @*';
  }

  /** What the loop's body calls something that the original declares. */
  nameOf({ name, scope }: Variable): string {
    return (scope === this.text.unit && this.locals.get(name)) || name;
  }

  /** One for each copy that the present parameters make of it. */
  signalsOf({ declarator }: Variable): Signal[] {
    return this.plan.elaboration.bindings.signals.filter(({ declarations }) =>
      declarations.some((each) => each.declarator === declarator),
    );
  }

  /** `sample[i-1].lane[k].`: the way to the names that `scope` declares, in one sample. */
  pathTo(scope: SyntaxNode, sample: string | number): string {
    const blocks = [scope, ...this.text.ancestorsOf(scope)].filter((node) => node.kind === 'generateBlock');
    return `${this.loop}[${sample}].${blocks
      .reverse()
      .map((block) => this.stepInto(block))
      .join('')}`;
  }

  /** Puts lines, which may be several items, in the place of an item. */
  replaceItem(item: Item, lines: string[]): void {
    if (item.span.origin !== 'typed' || item.span.file !== this.text.file)
      throw new Unwritable('a macro or an included file holds some of its state', item.span);
    const parent = this.text.parentOf(item);
    if (parent?.kind === 'generateBlock' && parent.bare) this.labelOf(parent);
    const isSqueezed = parent?.kind === 'generateBlock' && parent.bare && !this.text.startsLine(item.span.start);
    const indent = this.text.indentAt(item.span.start) + (isSqueezed ? this.step : '');
    this.copy.replace(item.span, (isSqueezed ? `\n${indent}` : '') + indented(lines, indent).join('\n').trimStart());
  }

  private stepInto(block: GenerateBlock): string {
    const parent = this.text.parentOf(block);
    // The `if` of an `else if` opens no scope.
    if (block.bare && parent?.kind !== 'generateFor' && /^generate(If|Case)$/.test(block.items[0]?.kind)) return '';
    if (parent?.kind !== 'generateFor') return `${this.labelOf(block)}.`;
    const variable =
      parent.declarations.at(0)?.declarators[0].name ?? this.declarations.of(parent.start[0].target)?.name;
    return `${this.labelOf(block)}[${variable}].`;
  }

  /** A block with no name gets one, and a bare item gets a block. */
  private labelOf(block: GenerateBlock): string {
    return entryOf(this.labels, block, () => {
      if (block.label !== undefined) return block.label;
      const label = this.names.take(this.text.parentOf(block)?.kind === 'generateFor' ? 'each' : 'chosen');
      const { start, end } = block.span;
      const opener = this.text.tokenBefore(start)?.end ?? start;
      if (block.bare) {
        this.copy.insert(opener, ` begin : ${label}`);
        this.copy.insert(end, `\n${this.text.indentAt(opener)}end`);
      } else this.copy.insert(start + 'begin'.length, ` : ${label}`);
      return label;
    });
  }
}
