// Times HDL Retime beside Yosys, Verilator and ABC, in one run. See docs/performance.md.
import { Command } from 'commander';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { SHAPES } from './bench/designs.js';
import { lint, retimeInAbc, synthesise } from './bench/peers.js';
import { median, timed } from './bench/running.js';
import { retimeHere, typeInto } from './bench/typing.js';

const CLI = path.join(import.meta.dirname, '..', 'dist', 'cli.cjs');
/** Above these numbers of operators, Yosys and Verilator take many minutes. */
const MAX_SYNTHESISED = 2000;
const MAX_LINTED = 20_000;

const repeated = (value, earlier) => [...earlier, value];
const program = new Command('npm run bench --')
  .argument('[file...]', 'a design; without one, generated designs of several shapes and sizes')
  .option('--top <module>')
  .option('-I <folder>', 'include folder', repeated, [])
  .option('-D <name[=value]>', 'macro', repeated, [])
  .option('-P <name=value>', 'parameter', repeated, [])
  .option('-f <list>', 'file list, for our side; the peers get the files that the report names', repeated, [])
  .option('--only <parts>', 'some of report, typing, fix, solver', 'report,typing,fix,solver')
  .option('--netlist <file>', 'the same circuit as ABC reads it (.bench or .blif)')
  .option('--sizes <operators>', 'of the generated designs', '200,2000,20000')
  .option('--runs <count>', 'for each median', Number, 3)
  .option('--edits <count>', 'typed over LSP', Number, 30)
  .parse();
const flags = program.opts();
const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'bench-'));
const options = { cwd, runs: flags.runs };
const wants = (part) => flags.only.split(',').includes(part);

function row(name, what, ours, peerName = '', peer = undefined) {
  const figures = ({ ms, megabytes } = {}) =>
    [ms === undefined ? '' : `${ms.toFixed()} ms`, megabytes ? `${megabytes.toFixed()} MB` : '']
      .map((text) => text.padStart(9))
      .join('');
  const ratio = peer ? (ours.ms / peer.ms).toPrecision(2) : '';
  console.log(
    `${name.padEnd(20)}${what.padEnd(22)}${figures(ours)}  ${peerName.padEnd(22)}${figures(peer)}${ratio.padStart(8)}`.trimEnd(),
  );
}

async function ours(args) {
  const run = await timed(process.execPath, [CLI, ...args, '--json'], { ...options, statuses: [0, 1] });
  const reports = run.outputs.map((output) => JSON.parse(output));
  return {
    ...run,
    report: reports[0],
    stage: (name) => ({ ms: median(reports.map(({ milliseconds }) => milliseconds[name])) }),
  };
}

async function measure(label, args, given, { isNetlist, operators = 0 }) {
  const hasPeer = operators <= MAX_SYNTHESISED;
  const cold = await ours(['report', ...args]);
  const { modules } = cold.report;
  const named = modules.map(({ file }) => path.resolve(cwd, file));
  const design = { ...given, top: modules[0].name, files: [...new Set([...given.files, ...named])] };
  const name = label ?? design.top;
  const yosys =
    hasPeer && (wants('report') || wants('typing')) ? ['yosys synth_ice40', await synthesise(design, options)] : [];
  if (wants('report')) {
    row(name, 'cold report', cold, ...yosys);
    const verilator = operators <= MAX_LINTED ? ['verilator --lint-only', await lint(design, options)] : [];
    row(name, 'reading', cold.stage('read'), ...verilator);
  }
  const typing = wants('typing') && hasPeer && (await typeInto(named[0], design, flags.edits));
  if (typing) {
    row(name, 'change to diagnostics', typing.change, ...yosys);
    row(name, 'hover, 95th centile', typing.hover);
    row(name, 'server, early edits', { megabytes: typing.early });
    row(name, 'server, late edits', { megabytes: typing.late });
  }
  if (wants('fix') && !label) row(name, 'Retime here, checked', await retimeHere(named[0], flags.runs));
  if (wants('solver') && isNetlist) {
    const unit = await ours(['report', '--target', 'unit', ...args]);
    row(
      name,
      'least period',
      unit.stage('solve'),
      'abc retime -M 4',
      await retimeInAbc(design, flags.netlist && path.resolve(flags.netlist), options),
    );
    row(name, 'fewest registers', await ours(['retime', '--target', 'unit', '--minimize', 'registers', ...args]));
  }
}

console.log(
  `${os.cpus().length} × ${os.cpus()[0].model}, Node ${process.version}; medians of ${flags.runs}; the ratio is ours to the peer's`,
);
try {
  const [files, includes, lists] = [program.args, flags.I, flags.f].map((each) =>
    each.map((file) => path.resolve(file)),
  );
  const given = { files, includes, defines: flags.D, parameters: flags.P };
  const args = Object.entries({
    '--top': flags.top ? [flags.top] : [],
    '-I': includes,
    '-D': flags.D,
    '-P': flags.P,
    '-f': lists,
  }).flatMap(([flag, values]) => values.flatMap((value) => [flag, value]));
  if (files.length + lists.length > 0)
    await measure(undefined, [...args, ...files], given, { isNetlist: flags.netlist !== undefined });
  else
    for (const [shape, textOf] of Object.entries(SHAPES))
      for (const size of flags.sizes.split(',').map(Number)) {
        const file = path.join(fs.mkdtempSync(path.join(cwd, shape)), 'top.v');
        fs.writeFileSync(file, textOf(size));
        await measure(
          `${shape} ${size}`,
          ['--top', 'top', file],
          { ...given, files: [file] },
          { isNetlist: shape === 'netlist', operators: size },
        );
      }
} finally {
  fs.rmSync(cwd, { recursive: true });
}
