import type { Elaboration } from '../../elaborate/elaborate';
import { textOf } from '../../support/source';
import { FreshNames } from '../stages/variables';

export type { FreshNames };

/** Names that collide with nothing that a module declares, includes or imports. */
export const freshNamesIn = ({ unit, context }: Elaboration): FreshNames =>
  new FreshNames(textOf(unit.span), (name) => context.scope.ownerOf(name) !== undefined);

/** `count` for `count_reg`, `count_q` or `r_count`. */
export const stemOf = (name: string): string =>
  name.replace(/_(q|r|reg|ff|next|nxt|d|i|o)$/i, '').replace(/^(r|i|o|w)_/, '') || name;
