import { spawn } from 'node:child_process';
import fs from 'node:fs/promises';
import path from 'node:path';
import { InputError } from '../project/files';
import { Cancelled } from '../support/cancellation';

/** A measurement that cannot be made. Its message is for the user. */
export class MeasureError extends InputError {}

/** Nothing can be measured until the user installs something. */
export class MissingToolError extends MeasureError {}

export type Tool = 'yosys' | 'nextpnr-ice40' | 'sta';

const SUITE = 'or with the OSS CAD Suite (https://github.com/YosysHQ/oss-cad-suite-build)';
const HOW_TO_INSTALL: Record<Tool, string> = {
  yosys: `Install it with 'apt install yosys' or 'brew install yosys', ${SUITE}.`,
  'nextpnr-ice40': `Install it with 'apt install nextpnr-ice40', ${SUITE}.`,
  sta: "Install OpenSTA with 'apt install opensta', or from https://github.com/parallaxsw/OpenSTA.",
};

const KEPT_OUTPUT_CHARACTERS = 1 << 20;
const HAS_PROCESS_GROUPS = process.platform !== 'win32';

export interface Supervision {
  /** Aborting stops the running tool, and rejects with `Cancelled`. */
  signal?: AbortSignal;
  /** Called as each step starts, with the share of the work that is done. */
  onProgress?: (step: string, done: number) => void;
}

/** A scratch folder, and the tools that run in it. */
export class Bench {
  constructor(
    readonly folder: string,
    private readonly supervision: Supervision,
  ) {}

  announce(step: string, done: number): void {
    this.supervision.onProgress?.(step, done);
  }

  async write(name: string, text: string): Promise<void> {
    const file = path.join(this.folder, name);
    await fs.mkdir(path.dirname(file), { recursive: true });
    await fs.writeFile(file, text);
  }

  async readJson<T>(name: string): Promise<T> {
    return JSON.parse(await fs.readFile(path.join(this.folder, name), 'utf8')) as T;
  }

  async yosys(commands: string[]): Promise<void> {
    await this.write('script.ys', `${commands.join('\n')}\n`);
    await this.run('yosys', ['-q', '-s', 'script.ys']);
  }

  /** Gives what the tool printed. */
  run(tool: Tool, args: string[]): Promise<string> {
    const { signal } = this.supervision;
    if (signal?.aborted) return Promise.reject(new Cancelled());
    return new Promise((resolve, reject) => {
      // Yosys runs ABC as a child with scratch files of its own: a group and TMPDIR let us clear both away.
      const child = spawn(tool, args, {
        cwd: this.folder,
        env: { ...process.env, TMPDIR: this.folder },
        stdio: ['ignore', 'pipe', 'pipe'],
        detached: HAS_PROCESS_GROUPS,
        windowsHide: true,
      });
      const stop = (): void => {
        try {
          if (child.pid !== undefined) process.kill(HAS_PROCESS_GROUPS ? -child.pid : child.pid, 'SIGKILL');
        } catch {
          // It has just ended by itself.
        }
      };
      signal?.addEventListener('abort', stop);
      process.on('exit', stop);
      let output = '';
      for (const stream of [child.stdout, child.stderr])
        stream.setEncoding('utf8').on('data', (text: string) => {
          output = (output + text).slice(-KEPT_OUTPUT_CHARACTERS);
        });
      child.on('error', (error: NodeJS.ErrnoException) =>
        reject(
          error.code === 'ENOENT'
            ? new MissingToolError(`Measuring needs '${tool}', which is not on the PATH. ${HOW_TO_INSTALL[tool]}`)
            : new MissingToolError(`Cannot start '${tool}': ${error.message}.`),
        ),
      );
      child.on('close', (status) => {
        signal?.removeEventListener('abort', stop);
        process.off('exit', stop);
        if (signal?.aborted) reject(new Cancelled());
        else if (status === 0) resolve(output);
        else reject(new MeasureError(`${tool} failed: ${complaintIn(output)}`));
      });
    });
  }
}

export function complaintIn(output: string): string {
  const lines = output.trim().split(/\r?\n/);
  const errors = lines.filter((line) => /\berror:/i.test(line));
  return (errors.length > 0 ? errors.slice(0, 3) : lines.slice(-3)).join('\n') || 'it gave no reason.';
}
