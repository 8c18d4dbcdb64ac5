import { checkCancelled } from '../support/cancellation';
import { LIMITS, pastLimit } from '../support/limits';
import type { Span } from '../support/source';

/** Less work than this says too little about the rounds to come. */
const TELLING_SAMPLE = 150_000;
/** The levels of a tree grow like this. */
const GROWTH = 1.7;
const TELLING_DOUBLINGS = 6;

/** Rounds of work that are alike: a loop's, or the instances of one module. */
export class Repetition {
  done = 0;
  spent = 0;
  startedAt = 0;
  /** What the last round took, and how many in a row have taken about twice as much as the one before. */
  last = 0;
  doublings = 0;

  constructor(public total: number) {}
}

/** Counts work, so that an endless or enormous design is refused instead of built. */
export class Budget {
  private steps = 0;
  private readonly running: Repetition[] = [];
  exhausted = false;

  get spent(): number {
    return this.steps;
  }

  spend(amount: number, span: Span): void {
    const before = this.steps;
    this.steps += amount;
    if (Math.floor(before / 1024) === Math.floor(this.steps / 1024) && !this.exhausted) return;
    checkCancelled();
    if (!this.exhausted && this.foreseen() <= LIMITS.elaboratedSize) return;
    this.exhausted = true;
    throw pastLimit('elaboratedSize', span, 'The design unrolls to more than # operators, operands and statements.');
  }

  round<T>(repetition: Repetition, work: () => T): T {
    repetition.startedAt = this.steps;
    this.running.push(repetition);
    try {
      return work();
    } finally {
      this.running.pop();
      const taken = this.steps - repetition.startedAt;
      repetition.doublings = taken > GROWTH * repetition.last ? repetition.doublings + 1 : 0;
      repetition.last = taken;
      repetition.spent += taken;
      repetition.done++;
    }
  }

  /** The size at the end, if each repetition goes on as it began. Waiting for the end would take too long. */
  private foreseen(): number {
    const toCome = this.running.reduceRight((inner, { done, spent, startedAt, total, last, doublings }) => {
      const sample = spent + this.steps - startedAt;
      const left = Math.max(0, total - done - 1);
      if (sample < TELLING_SAMPLE) return inner;
      return inner + (doublings < TELLING_DOUBLINGS ? ((sample + inner) / (done + 1)) * left : last * GROWTH ** left);
    }, 0);
    return this.steps + toCome;
  }
}
