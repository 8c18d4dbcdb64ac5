// Outside tools that say whether an edit kept what a design does. They know nothing of this project's code.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const CYCLES = 300;

function inFolder(files, work) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'judge-'));
  const run = (program, ...args) => {
    const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, encoding: 'utf8' });
    if (error) throw error;
    return { ok: status === 0, output: stdout + stderr };
  };
  try {
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(cwd, name), text);
    return work(run, cwd);
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
}

/** A pair is `{ file, top, before, after, parameters }`. Registers with no initial value power up as zero. */
export function refutedByYosys({ file, top, before, after, parameters = {} }) {
  const overrides = Object.entries(parameters).map(([name, value]) => `-chparam ${name} ${value}`);
  const read = (side) =>
    `read_verilog -defer -sv ${side}_${file}; hierarchy -check -top ${top} ${overrides.join(' ')}; proc; flatten; memory; ` +
    `hierarchy -auto-top; rename -top ${side}; async2sync; design -stash ${side}`;
  const script = [
    ...['old', 'new'].map(read),
    ...['old', 'new'].map((side) => `design -copy-from ${side} ${side}`),
    'miter -equiv -flatten old new miter; hierarchy -top miter; setundef -zero -undriven -init; techmap; dffunmap',
    'setundef -zero -undriven -init; aigmap; opt_clean; write_aiger -zinit miter.aig',
  ];
  return inFolder({ [`old_${file}`]: before, [`new_${file}`]: after }, (run) => {
    const built = run('yosys', '-q', '-p', script.join('; '));
    if (!built.ok) return `Yosys cannot read it: ${built.output}`;
    const { output } = run('yosys-abc', '-c', 'read miter.aig; strash; sim -F 500 -W 2; scorr; bmc3 -F 12 -C 2000');
    if (!/did not assert|was asserted|asserted output|combinational/.test(output)) return `ABC did not run: ${output}`;
    return /was asserted|asserted output/.test(output) ? 'the outputs differ' : undefined;
  });
}

/** Four-state simulation on the same random inputs: a bit that was known has to keep its value. */
export function refutedByIcarus({ file, top, before, after, parameters = {} }, { inputs, outputs }) {
  const isClock = ({ name }) => /^cl(oc)?k/.test(name);
  const overrides = Object.entries(parameters).map(([name, value]) => `.${name}(${value})`);
  const randomly = ({ name, width }) => {
    if (/^rst/.test(name)) return `${name} = ($random(seed) & 15) ${/_n/.test(name) ? '!=' : '=='} 0;`;
    return `${name} = {${Array(Math.ceil(width / 32))
      .fill('$random(seed)')
      .join(', ')}};`;
  };
  const clocks = (level) => inputs.filter(isClock).map(({ name }) => `${name} = ${level};`);
  const show = `$display("%b", {${outputs.map(({ name }) => name).join(', ')}});`;
  const bench = `module bench;
    integer seed = 7;
    ${inputs.map(({ name, width }) => `reg [${width - 1}:0] ${name};`).join(' ')}
    ${outputs.map(({ name, width }) => `wire [${width - 1}:0] ${name};`).join(' ')}
    ${top} ${overrides.length > 0 ? `#(${overrides.join(', ')})` : ''} dut (${[...inputs, ...outputs].map(({ name }) => `.${name}(${name})`).join(', ')});
    initial repeat (${CYCLES}) begin
      #5 ${inputs
        .filter((input) => !isClock(input))
        .map(randomly)
        .join(' ')} ${clocks(0).join(' ')}
      #5 ${show} ${clocks(1).join(' ')}
    end
  endmodule`;
  return inFolder({ 'bench.v': bench, [`old_${file}`]: before, [`new_${file}`]: after }, (run) => {
    const [old, edited] = ['old', 'new'].map((side) => {
      const built = run('iverilog', '-g2012', '-Wall', '-s', 'bench', '-o', side, `${side}_${file}`, 'bench.v');
      return { ...built, rows: built.ok ? run('prlimit', '--cpu=2', 'vvp', '-n', side).output.trim().split('\n') : [] };
    });
    if (!old.ok) throw new Error(`Icarus cannot read the old text: ${old.output}`);
    if (!edited.ok) return `Icarus cannot read it: ${edited.output}`;
    if (old.rows.length !== CYCLES || edited.rows.length !== CYCLES) {
      if (!after.includes('always_comb'))
        return old.rows.length === CYCLES ? 'Icarus does not settle on it' : undefined;
      // In Icarus 11.0, `always_comb` blocks can wake each other for ever: github.com/steveicarus/iverilog/issues/508
      const [plainBefore, plainAfter] = [before, after].map((text) => text.replaceAll('always_comb', 'always @*'));
      return refutedByIcarus({ file, top, before: plainBefore, after: plainAfter, parameters }, { inputs, outputs });
    }
    const cycle = old.rows.findIndex((row, index) =>
      [...row].some((bit, place) => /[01]/.test(bit) && edited.rows[index][place] !== bit),
    );
    if (cycle >= 0) return `${old.rows[cycle]} became ${edited.rows[cycle]} in cycle ${cycle}`;
    return newWarning(old.output, edited.output, /(?:warning|sorry): (\S+ \S+)/g);
  });
}

function newWarning(before, after, pattern) {
  const kindsIn = (output) => Array.from(output.matchAll(pattern), ([, kind]) => kind.replace(/'.*/, ''));
  const known = new Set(kindsIn(before));
  const kind = kindsIn(after).find((each) => !known.has(each));
  return kind && `a new warning: ${after.split('\n').find((line) => line.includes(kind))}`;
}

/** A kind of warning that `verilator --lint-only` gives for the new text alone. */
export function warnedOfByVerilator({ file, top, before, after, parameters = {} }) {
  const overrides = Object.entries(parameters).map(([name, value]) => `-G${name}=${value}`);
  return inFolder({ [`old_${file}`]: before, [`new_${file}`]: after }, (run) => {
    const [old, edited] = ['old', 'new'].map(
      (side) =>
        run('verilator', '--lint-only', '--no-timing', '--top-module', top, ...overrides, `${side}_${file}`).output,
    );
    return newWarning(old, edited, /%(?:Warning|Error)-?(\w*)/g);
  });
}

const UNROLLED_CYCLES = 6;

function unrollingScript({ before, after, top = 'top' }, index) {
  const edges = `${before}${after}`.match(/@\s*\(\s*\w+edge \w+/g) ?? [];
  const hasOneClock = new Set(edges.map((edge) => edge.replace(/[@(\s]/g, ''))).size <= 1;
  const sides = ['old', 'new'];
  return [
    ...sides.map(
      (side) =>
        `read_verilog -sv ${index}-${side}.v; hierarchy -top ${top}; proc; flatten; rename ${top} ${side}; design -stash ${side}`,
    ),
    ...sides.map((side) => `design -copy-from ${side} ${side}`),
    'miter -equiv -flatten old new miter; hierarchy -top miter; memory -nordff',
    hasOneClock ? 'async2sync' : 'clk2fflogic',
    `tee -q -o ${index}.log sat -seq ${hasOneClock ? UNROLLED_CYCLES : 2 * UNROLLED_CYCLES} -set-init-zero -prove trigger 0 -timeout 5`,
    'design -reset',
  ].join('\n');
}

/** For each pair, whether Yosys finds inputs that make the outputs differ in the first few cycles. One run serves all. */
export function eachRefutedByYosys(pairs) {
  const sources = pairs.flatMap(({ before, after }, index) => [
    [`${index}-old.v`, before],
    [`${index}-new.v`, after],
  ]);
  return inFolder({ ...Object.fromEntries(sources), 'judge.ys': pairs.map(unrollingScript).join('\n') }, (run, cwd) => {
    const { ok, output } = run('yosys', '-q', '-s', 'judge.ys');
    if (!ok) throw new Error(`Yosys cannot read them: ${output}`);
    return pairs.map((_, index) =>
      fs.readFileSync(path.join(cwd, `${index}.log`), 'utf8').includes('model found: FAIL'),
    );
  });
}
