export class Cancelled extends Error {}

let isCancelled: () => boolean = () => false;

/** Long loops call this; it throws when nobody waits for the running work any more. */
export function checkCancelled(): void {
  if (isCancelled()) throw new Cancelled();
}

/** Analysis is synchronous, so one ambient test serves every stage without being passed through each. */
export function cancellable<T>(test: () => boolean, work: () => T): T {
  const outer = isCancelled;
  isCancelled = test;
  try {
    return work();
  } finally {
    isCancelled = outer;
  }
}
