import { expect, test } from 'vitest';
import { propose } from '../../server/src/analysis/editing/propose';
import { topOf } from '../support/designs';
import { STYLES } from '../support/retimingStyles';

test.each(Object.entries(STYLES))('a module with %s gets faster', (_, text) => {
  const { reason, before, after } = propose(topOf(text, { file: 'top.sv' }), { kind: 'retime' });
  expect(reason).toBeUndefined();
  expect(after.period).toBeLessThan(0.9 * before.period);
});
