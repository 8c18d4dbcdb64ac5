import { checkCancelled } from '../support/cancellation';

/** The checker gives up; the message says why. */
export class Unproved extends Error {}

class OutOfBudget extends Unproved {
  constructor() {
    super('the proof grew too large');
  }
}

const WORK_BETWEEN_CANCELLATION_CHECKS = 20_000;

/** Counts work, in units of about one gate visited, so that a verdict does not depend on the machine. */
export class Budget {
  private spent = 0;
  private nextCheck = 0;
  private limit = Infinity;

  spend(work: number): void {
    this.spent += work;
    if (this.spent > this.limit) throw new OutOfBudget();
    if (this.spent < this.nextCheck) return;
    this.nextCheck = this.spent + WORK_BETWEEN_CANCELLATION_CHECKS;
    checkCancelled();
  }

  /** Undefined if `task` needs more than `work`. */
  within<T>(work: number, task: () => T): T | undefined {
    const outer = this.limit;
    this.limit = Math.min(outer, this.spent + work);
    try {
      return task();
    } catch (error) {
      if (error instanceof OutOfBudget && this.spent <= outer) return undefined;
      throw error;
    } finally {
      this.limit = outer;
    }
  }
}
