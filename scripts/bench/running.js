import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
export const median = (values) => quantile(values, 0.5);

/** A figure from a process's status file, in MB; NaN where the system has none, or the process has ended. */
export function megabytesOf(pid, field) {
  try {
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
  } catch {
    return NaN;
  }
}

async function runOnce(program, args, { cwd, statuses = [0] }) {
  const start = performance.now();
  const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  const result = { output: '', errors: '', megabytes: 0 };
  child.stdout.on('data', (data) => (result.output += data));
  child.stderr.on('data', (data) => (result.errors += data));
  const watch = setInterval(() => (result.megabytes = megabytesOf(child.pid, 'VmHWM') || result.megabytes), 10);
  const [status] = await once(child, 'close').finally(() => clearInterval(watch));
  if (!statuses.includes(status))
    throw new Error(`${program} ended with ${status}: ${result.errors || result.output}`.slice(0, 2000));
  return { ...result, ms: performance.now() - start };
}

/** Runs a program several times, one after the other. `ms` is the median, and `megabytes` the peak. */
export async function timed(program, args, { runs, ...options }) {
  const results = [];
  for (let run = 0; run < runs; run++) results.push(await runOnce(program, args, options));
  return {
    ms: median(results.map(({ ms }) => ms)),
    megabytes: Math.max(...results.map(({ megabytes }) => megabytes)),
    outputs: results.map(({ output }) => output),
  };
}
