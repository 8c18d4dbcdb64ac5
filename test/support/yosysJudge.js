import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const CYCLES = 6;

function scriptFor({ before, after, top = 'top' }, index) {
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
    `tee -q -o ${index}.log sat -seq ${hasOneClock ? CYCLES : 2 * CYCLES} -set-init-zero -prove trigger 0 -timeout 5`,
    'design -reset',
  ].join('\n');
}

/** For each pair of texts, whether Yosys finds inputs that make their outputs differ in the first few cycles. */
export function eachRefutedByYosys(pairs) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'judge-'));
  const inFolder = (name) => path.join(folder, name);
  try {
    pairs.forEach(({ before, after }, index) => {
      fs.writeFileSync(inFolder(`${index}-old.v`), before);
      fs.writeFileSync(inFolder(`${index}-new.v`), after);
    });
    fs.writeFileSync(inFolder('judge.ys'), pairs.map(scriptFor).join('\n'));
    execFileSync('yosys', ['-q', '-s', 'judge.ys'], { cwd: folder, stdio: 'pipe' });
    return pairs.map((_, index) => fs.readFileSync(inFolder(`${index}.log`), 'utf8').includes('model found: FAIL'));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
