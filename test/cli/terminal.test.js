import { afterEach, expect, test, vi } from 'vitest';
import { print, styled, withProgress } from '../../server/src/cli/terminal';
import { checkCancelled } from '../../server/src/support/cancellation';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

test('colour is for a terminal that wants it', () => {
  expect(styled('red', 'x', { isTTY: true, hasColors: () => true })).toBe('\x1b[31mx\x1b[39m');
  expect(styled('red', 'x', { isTTY: true, hasColors: () => false })).toBe('x');
  expect(styled('red', 'x', {})).toBe('x');
});

/** What reaches standard error while work takes `ms` on a clock of the test's own. */
function writtenDuring(ms, isTTY) {
  const written = [];
  const stderr = { isTTY, hasColors: () => false, write: (text) => written.push(text) };
  vi.stubEnv('TERM', 'xterm');
  vi.spyOn(process, 'stderr', 'get').mockReturnValue(stderr);
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  withProgress('Reading', () => {
    now.mockReturnValue(ms);
    checkCancelled();
    print(['done'], stderr);
  });
  return written;
}

test('long work shows its progress on a terminal, and clears it before the result', () => {
  expect(writtenDuring(2000, true)).toEqual([expect.stringContaining('Reading… 2 s'), '\r\x1b[K', 'done\n']);
  expect(writtenDuring(200, true)).toEqual(['done\n']);
  expect(writtenDuring(2000, false)).toEqual(['done\n']);
});
