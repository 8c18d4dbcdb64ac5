// Counts the tests of chipsalliance/sv-tests that parse, of those that are synthesisable and should pass:
// node scripts/run.js scripts/sv-tests.js [--all] FOLDER
// With --all, those that the suite marks unsynthesisable count too, except the ones that need UVM.
import { parseArgs } from 'node:util';
import { describeDiagnostic, workspaceOf } from '../test/support/designs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { all: { type: 'boolean' } } });
const workspace = await workspaceOf(positionals[0]);

const fieldsOf = (text) => Object.fromEntries(Array.from(text.matchAll(/^:(\w+):(.*)$/gm), (match) => match.slice(1)));
let [chosen, passed] = [0, 0];
for (const file of workspace.paths.filter((each) => each.endsWith('.sv'))) {
  const fields = fieldsOf(workspace.files.read(file).text);
  if (!fields.name || fields.should_fail_because || /\buvm/.test(fields.tags)) continue;
  if (fields.unsynthesizable && !values.all) continue;
  const defines = Object.fromEntries((fields.defines?.match(/\S+/g) ?? []).map((each) => `${each}=1`.split('=')));
  const diagnostics = workspace
    .open(file, { defines })
    .listed.flatMap((tree) => tree.diagnostics)
    // A test of the preprocessor alone need not expand to a design.
    .filter(({ code }) => code !== 'syntax' || fields.type?.trim() !== 'preprocessing');
  chosen++;
  if (diagnostics.length === 0) passed++;
  else console.log(describeDiagnostic(diagnostics[0]));
}
console.log(`${passed} of ${chosen} parse (${((100 * passed) / chosen).toFixed(1)}%)`);
