import type { Elaboration } from '../../elaborate/elaborate';
import { entryOf } from '../../support/collections';
import { textOf } from '../../support/source';
import { keywordsOf } from '../../syntax/tokens';

const REGISTER_SUFFIX = /(?:_(?:q|r|reg|ff))?$/i;

/** New names that collide with nothing. Asking again for one purpose gives the same name. */
export class FreshNames {
  private readonly given = new Map<string, string>();
  private readonly taken: Set<string>;
  private readonly suffix: string;

  /** `code` is all the text whose words are to be avoided; `isImported` tells of names that it does not show. */
  constructor(
    code: string,
    private readonly isImported: (name: string) => boolean = () => false,
  ) {
    const words = code.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ' ').match(/[a-zA-Z_][\w$]*/g) ?? [];
    this.taken = new Set([...words, ...keywordsOf.systemverilog.keys()]);
    const count = (suffix: string): number => words.filter((word) => word.endsWith(suffix)).length;
    this.suffix = ['_q', '_r', '_reg'].reduce((best, each) => (count(each) > count(best) ? each : best));
  }

  get(wanted: string, purpose = wanted): string {
    return entryOf(this.given, purpose, () => this.take(wanted));
  }

  /** The first of `wishes` that is free; otherwise the first with a number. */
  take(...wishes: string[]): string {
    const isFree = (name: string): boolean => !this.taken.has(name) && !this.isImported(name);
    const plain = wishes.map((wish) => wish.replace(/[^\w$]/g, '_').replace(/^(?=[\d$])/, '_'));
    let name = plain.find(isFree);
    for (let count = 2; name === undefined; count++) if (isFree(`${plain[0]}_${count}`)) name = `${plain[0]}_${count}`;
    this.taken.add(name);
    return name;
  }

  /** A register that holds what `name` is going to be: `sum_s1`, or `sum_s1_reg` for `sum_reg`. */
  before(name: string, stage: number): string {
    return this.get(name.replace(REGISTER_SUFFIX, `_s${stage}$&`), `${name} before ${stage}`);
  }

  /** A register that holds what `name` was: `x_q`, then `x_q2`, in the module's habit. */
  after(name: string, cycles: number): string {
    const base = name.replace(/_(i|in|o)$|^[io]_/i, '') || name;
    const mark = base.endsWith(this.suffix) ? String(cycles + 1) : `${this.suffix}${cycles === 1 ? '' : cycles}`;
    return this.get(base + mark, `${name} after ${cycles}`);
  }

  /** The value that `name` is loaded with. */
  next(name: string): string {
    return this.get(
      `${name.replace(/_o$|^o_/i, '') || name}${this.suffix === '_reg' ? '_next' : '_d'}`,
      `${name} next`,
    );
  }
}

/** Names that collide with nothing that a module declares, includes or imports. */
export const freshNamesIn = ({ unit, context }: Elaboration): FreshNames =>
  new FreshNames(textOf(unit.span), (name) => context.scope.ownerOf(name) !== undefined);

/** `count` for `count_reg`, `count_q` or `r_count`. */
export const stemOf = (name: string): string =>
  name.replace(/_(q|r|reg|ff|next|nxt|d|i|o)$/i, '').replace(/^(r|i|o|w)_/, '') || name;
