// Opens every .v and .sv file of each folder as the editor does, and counts the files by what is reported in them:
// node scripts/run.js scripts/open-files.js [--show CODE,...] [--only PATTERN] FOLDER...
import { parseArgs } from 'node:util';
import { describeDiagnostic, diagnosticsOfEveryModule, workspaceOf } from '../test/support/designs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { show: { type: 'string', default: '' }, only: { type: 'string', default: '' } },
});
const shown = new Set();

for (const folder of positionals) {
  const workspace = await workspaceOf(folder);
  const paths = workspace.paths.filter((file) => /\.s?v$/i.test(file) && new RegExp(values.only).test(file));
  const counts = {};
  let slowest = { ms: 0 };
  for (const file of paths) {
    const start = performance.now();
    let codes = ['crash'];
    try {
      const diagnostics = diagnosticsOfEveryModule(workspace.open(file));
      codes = diagnostics.filter(({ span }) => span.file.path === file).map(({ code }) => code);
      for (const line of diagnostics
        .filter(({ code }) => values.show.split(',').includes(code))
        .map(describeDiagnostic))
        if (!shown.has(line) && shown.add(line)) console.log(line);
    } catch (error) {
      console.log(`${file}: crash: ${error.stack}`);
      process.exitCode = 1;
    }
    for (const code of new Set(codes)) counts[code] = (counts[code] ?? 0) + 1;
    const ms = Math.round(performance.now() - start);
    if (ms > slowest.ms) slowest = { ms, file };
  }
  console.log(`${folder}: ${paths.length} files ${JSON.stringify(counts)}; slowest ${slowest.ms} ms, ${slowest.file}`);
}
