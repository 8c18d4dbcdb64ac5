import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { Design } from '../../server/src/analysis/design';
import { reportDesign } from '../../server/src/analysis/report';
import { DiskFiles } from '../../server/src/project/files';
import { projectFor } from '../../server/src/project/project';
import { indexFolder, WorkspaceIndex } from '../../server/src/project/workspaceIndex';
import { lineOf } from '../../server/src/support/source';

export const ROOT = path.join(import.meta.dirname, '..', '..');
export const CLI = path.join(ROOT, 'dist', 'cli.cjs');

/** One stage holds all the logic, and `p1` and `p2` can move into it. */
export const SLOW = `module slow (input clk, input [7:0] a, b, c, output reg [7:0] y);
  reg [7:0] p1, p2;
  always @(posedge clk) begin
    p1 <= (a + b) * c + a;
    p2 <= p1;
    y  <= p2;
  end
endmodule
`;

/** A folder that goes when the test ends. A file's content is text, bytes, or an object to be written as JSON. */
export function folderWith(contents) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'hdl-retime-')));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(contents)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  }
  return folder;
}

export const namerIn = (folder) => (file) => path.relative(folder, file).replaceAll(path.sep, '/');

export const describedIn = (folder, diagnostics) =>
  diagnostics.map(({ span, message }) => `${namerIn(folder)(span.file.path)}:${lineOf(span)}: ${message}`);

/** Opens the first of some files as the editor does, in a workspace that holds them all. */
export function opened(contents, settings = {}) {
  const folder = folderWith(contents);
  const workspace = { folders: [folder], index: new WorkspaceIndex(), files: new DiskFiles() };
  indexFolder(folder, workspace.index);
  const file = path.join(folder, Object.keys(contents)[0]);
  const project = projectFor(file, workspace, settings);
  const design = () => Design.open(project.options, workspace.files, workspace.index);
  return {
    ...project,
    folder,
    workspace,
    faults: describedIn(folder, project.diagnostics),
    named: (files) => files?.map(namerIn(folder)),
    top: () => design().top(),
    report: () => reportDesign(design, namerIn(folder)).report,
  };
}

/** Runs the built command line. `args` is a list, or words with spaces between them. */
export function run(args, cwd, options = {}) {
  const words = typeof args === 'string' ? args.split(' ').filter(Boolean) : args;
  return spawnSync(process.execPath, [CLI, ...words], { cwd, encoding: 'utf8', maxBuffer: 1 << 28, ...options });
}
