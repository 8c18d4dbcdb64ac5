import { InvalidArgumentError } from 'commander';
import { constants } from 'node:os';
import type { Supervision } from '../analysis/measuring';
import { harmless, print, styled } from './terminal';

const STOPPING = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs work that starts other programs. It tells each step, and a signal stops them and clears their files away. */
export async function supervised<T>(work: (supervision: Supervision) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (signal: (typeof STOPPING)[number]): void => controller.abort(128 + constants.signals[signal]);
  const onProgress = (step: string, done: number): void =>
    print([styled('dim', `${(100 * done).toFixed().padStart(3)}%  ${harmless(step)}`, process.stderr)], process.stderr);
  for (const signal of STOPPING) process.on(signal, stop);
  try {
    return await work({ signal: controller.signal, onProgress });
  } finally {
    for (const signal of STOPPING) process.off(signal, stop);
    if (controller.signal.aborted) process.exit(controller.signal.reason as number);
  }
}

export const countWithin =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Write a whole number from ${least} to ${most}.`);
  };
