import type { Scope } from '../../elaborate/scope';
import type { ModuleText } from '../../rewrite/moduleText';
import { keywordsOf } from '../../syntax/tokens';

/** Names that collide with nothing in a module, nor with each other. */
export class FreshNames {
  private readonly taken = new Set<string>();

  constructor(
    private readonly text: ModuleText,
    private readonly scope: Scope,
  ) {}

  /** The first of `wishes` that is free; otherwise the first with a number. */
  take(...wishes: string[]): string {
    const plain = wishes.map((wish) => wish.replace(/[^\w$]+/g, '_').replace(/^(?=[\d$])/, '_'));
    let name = plain.find((wish) => this.isFree(wish));
    for (let count = 2; name === undefined; count++)
      if (this.isFree(`${plain[0]}_${count}`)) name = `${plain[0]}_${count}`;
    this.taken.add(name);
    return name;
  }

  private isFree(name: string): boolean {
    return !(
      this.taken.has(name) ||
      this.text.words.has(name) ||
      this.scope.ownerOf(name) ||
      keywordsOf.systemverilog.has(name)
    );
  }
}

/** `count` for `count_reg`, `count_q` or `r_count`. */
export const stemOf = (name: string): string =>
  name.replace(/_(q|r|reg|ff|next|nxt|d|i|o)$/i, '').replace(/^(r|i|o|w)_/, '') || name;
