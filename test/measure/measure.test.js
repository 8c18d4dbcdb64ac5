import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { toolInputOf } from '../../server/src/analysis/measuring';
import { flowForLibrary } from '../../server/src/measure/liberty';
import { CLI, folderWith, opened, run, SLOW } from '../support/projects';

const isRunning = (pid) => {
  try {
    // An orphan that nobody reaps is dead all the same.
    return (
      process.kill(pid, 0) && !(fs.existsSync('/proc/self') && / Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8')))
    );
  } catch {
    return false;
  }
};

/** A folder with a design, whose only tool is a `yosys` that runs `script`. */
function benchWith(script) {
  const folder = folderWith({ 'slow.v': SLOW, 'scratch/kept': '' });
  if (script) fs.writeFileSync(path.join(folder, 'yosys'), `#!${process.execPath}\n${script}`, { mode: 0o755 });
  const scratch = path.join(folder, 'scratch');
  return { folder, env: { PATH: folder, TMPDIR: scratch, HOME: folder }, left: () => fs.readdirSync(scratch) };
}

describe('measure', () => {
  test('says how to install a missing tool', () => {
    const { folder, env, left } = benchWith();
    const { status, stderr } = run('measure slow.v', folder, { env });
    expect([status, left()]).toEqual([2, ['kept']]);
    expect(stderr).toMatch(/needs 'yosys'.*apt install yosys/);
  });

  test("passes a tool's complaint on, with the user's path", () => {
    const { folder, env } = benchWith(
      'console.error("noise\\nsources/slow.v:3: ERROR: syntax error"); process.exit(1);',
    );
    expect(run('measure slow.v', folder, { env }).stderr).toMatch(/yosys failed: slow.v:3: ERROR: syntax error\n$/);
  });

  test('stops the tool and its children on an interrupt, and leaves no file', async () => {
    const { folder, env, left } = benchWith(`
      const child = require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 100000)']);
      require('fs').writeFileSync(process.env.HOME + '/pids', JSON.stringify([process.pid, child.pid]));`);
    const command = spawn(process.execPath, [CLI, 'measure', 'slow.v'], { cwd: folder, env });
    const pids = await vi.waitFor(() => JSON.parse(fs.readFileSync(path.join(folder, 'pids'), 'utf8')), 60_000);
    command.kill('SIGINT');
    expect((await once(command, 'exit'))[0]).toBe(130);
    await vi.waitFor(() => expect(pids.filter(isRunning)).toEqual([]), 10_000);
    expect(left()).toEqual(['kept']);
  });

  test.each([
    ['--target xilinx7 slow.v', /xilinx7 has no tools/],
    ['--seeds 0 slow.v', /from 1 to 99/],
  ])('refuses %s', (args, message) => {
    const { folder, env } = benchWith();
    expect(run(`measure ${args}`, folder, { env })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test('gives the tools what the workspace supplied, and unsaved text', () => {
    const { top, workspace, folder } = opened({
      'top.v': 'module top; endmodule',
      'lib/rom.v':
        '`include "width.vh"\nmodule rom (input [1:0] a, output [`W-1:0] y); reg [`W-1:0] m [0:3]; initial $readmemh("rom.hex", m); assign y = m[a]; endmodule',
      'lib/rom.hex': '1 2 3 4',
      'inc/width.vh': '`define W 4',
      'macros.v': '`define OUT 4',
      'unused.v': 'module unused; endmodule',
    });
    const unsaved = 'module top (input [1:0] a, output [`OUT-1:0] y); rom r (a, y); endmodule';
    workspace.files.setBuffer(path.join(folder, 'top.v'), unsaved);
    const { sources, companions } = toolInputOf(top());
    const names = (files) => files.map((file) => path.basename(file.path));
    expect([names(sources), names(companions).sort()]).toEqual([
      ['macros.v', 'top.v', 'rom.v'],
      ['rom.hex', 'width.vh'],
    ]);
    expect(sources[1].text).toBe(unsaved);
  });
});

describe('a cell library', () => {
  const cell = (name, area, body) => `cell ("${name}") { area : ${area}; ${body} }`;
  const gate = (name, area, logic) => cell(name, area, `pin (Y) { function : "${logic}"; }`);
  const flop = cell('DFF', 1, 'ff (IQ, IQN) { } pin (QN) { function : "!IQ"; }');
  const flowOf = (cells, driver) =>
    flowForLibrary(path.join(folderWith({ 'cells.lib': cells.join('\n') }), 'cells.lib'), driver);

  test('is driven by its second smallest inverter', () => {
    const cells = [
      flop,
      gate('big', 9, '(!A)'),
      gate('nand', 2, '!(A & B)'),
      gate('middle', 3, "A'"),
      gate('small', 2, '!A'),
    ];
    expect([flowOf(cells).drivingCell, flowOf(cells, 'nand').drivingCell]).toEqual(['middle', 'nand']);
  });

  test.each([
    [['module top; endmodule'], undefined, /not a Liberty file/],
    [[gate('inv', 1, '!A')], undefined, /no flip-flop/],
    [[flop], undefined, /no inverter/],
    [[flop], 'BUF', /no cell 'BUF'/],
  ])('is refused where it cannot be used (%#)', (cells, driver, message) =>
    expect(() => flowOf(cells, driver)).toThrow(message),
  );
});
