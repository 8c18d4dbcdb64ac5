import path from 'node:path';
import { expect, test } from 'vitest';
import { workspaceOf } from '../support/designs';
import { mutated, readInPlaceOf } from '../support/mutations';
import { randomFrom } from '../support/random';

test.each([
  ['examples', 300],
  ['test/cases', 300],
  ['test/elaborate/constructs', 20],
])('mutations and truncations of the files in %s are read without a crash', async (folder, count) => {
  const workspace = await workspaceOf(path.join(import.meta.dirname, '..', '..', folder));
  const random = randomFrom(1);
  const codes = new Set();
  for (let done = 0; done < count; done++) {
    const file = random.pick(workspace.paths.toSorted());
    for (const { code } of readInPlaceOf(file, mutated(workspace.files.read(file).text, random), workspace))
      codes.add(code);
  }
  // Both the parser and the elaborator have met faults.
  expect([...codes]).toEqual(expect.arrayContaining(['syntax', 'undeclared']));
});
