import { ice40 } from './ice40';
import type { Target } from './target';
import { unit } from './unit';

export const BUILT_IN_TARGETS: readonly Target[] = [ice40, unit];
