import type { Budget } from '../budget';
import { grown } from '../terms/graph';
import { Activity } from './activity';

export type Answer = 'satisfiable' | 'unsatisfiable' | 'unknown';

const NO_CLAUSE = -1;
/** A clause is its size, its glue, then its literals. The first two are watched; an implied one is the first. */
const GLUE = 1;
const HEADER = 2;
const DELETED = -1;
const CONFLICTS_PER_RESTART = 64;
const GLUE_ALWAYS_KEPT = 2;

/** 1, 1, 2, 1, 1, 2, 4, …, from `index` 1. */
function luby(index: number): number {
  const power = 2 ** (31 - Math.clz32(index));
  return index === 2 * power - 1 ? power : luby(index - power + 1);
}

/** An incremental, conflict-driven SAT solver. A literal is a variable times two, plus one if it is negated. */
export class Solver {
  /** After 'unsatisfiable': assumptions that are enough to make it so. */
  core: number[] = [];
  private variables = 0;
  /** By literal: 1 for true, -1 for false, 0 for open. */
  private values = new Int32Array(128);
  private levels = new Int32Array(64);
  private reasons = new Int32Array(64);
  /** By variable, the sign that it last had. */
  private signs = new Int32Array(64);
  private marks = new Int32Array(64);
  private clauses = new Int32Array(1024);
  private clausesEnd = 0;
  /** By literal: each clause that watches it, followed by another of that clause's literals. */
  private readonly watches: number[][] = [];
  private learnt: number[] = [];
  private mostLearnt = 2000;
  private readonly trail: number[] = [];
  private readonly levelStarts: number[] = [];
  private propagated = 0;
  private contradictory = false;
  private readonly activity = new Activity();

  constructor(private readonly budget: Budget) {}

  /** Returns its positive literal. */
  addVariable(): number {
    const variable = this.variables++;
    if (variable === this.levels.length) {
      this.values = grown(this.values, 0);
      [this.levels, this.reasons, this.signs, this.marks] = [this.levels, this.reasons, this.signs, this.marks].map(
        (array) => grown(array, 0),
      );
    }
    this.signs[variable] = 1;
    this.watches.push([], []);
    this.activity.addVariable();
    return 2 * variable;
  }

  addClause(literals: readonly number[]): void {
    this.budget.spend(literals.length);
    this.backtrack(0);
    const open: number[] = [];
    for (const literal of literals) {
      if (this.values[literal] > 0 || open.includes(literal ^ 1)) return;
      if (this.values[literal] === 0 && !open.includes(literal)) open.push(literal);
    }
    if (open.length === 0) this.contradictory = true;
    else if (open.length === 1) this.assign(open[0], NO_CLAUSE);
    else this.attach(open, 0);
  }

  /** After 'satisfiable', and until the next clause is added. */
  holds(literal: number): boolean {
    return this.values[literal] > 0;
  }

  solve(assumptions: readonly number[] = [], mostConflicts = Infinity): Answer {
    this.backtrack(0);
    this.core = [];
    let restarts = 1;
    let nextRestart = CONFLICTS_PER_RESTART;
    for (let conflicts = 0; !this.contradictory;) {
      const conflict = this.propagate();
      if (conflict !== NO_CLAUSE) {
        conflicts++;
        if (this.levelStarts.length === 0) this.contradictory = true;
        else this.learnFrom(conflict);
        continue;
      }
      this.budget.spend(this.takeWork());
      if (conflicts > mostConflicts) return 'unknown';
      if (conflicts >= nextRestart) {
        nextRestart = conflicts + CONFLICTS_PER_RESTART * luby(++restarts);
        this.backtrack(0);
        if (this.learnt.length > this.mostLearnt) this.forgetHalf();
        continue;
      }
      const decision = assumptions.at(this.levelStarts.length) ?? this.nextDecision();
      if (decision === undefined) return 'satisfiable';
      if (this.values[decision] < 0) {
        this.core = this.assumptionsAgainst(decision);
        return 'unsatisfiable';
      }
      this.levelStarts.push(this.trail.length);
      if (this.values[decision] === 0) this.assign(decision, NO_CLAUSE);
    }
    return 'unsatisfiable';
  }

  /** Work is paid for between steps, so that running out leaves the solver sound. */
  private work = 0;

  private takeWork(): number {
    const { work } = this;
    this.work = 0;
    return 1 + (work >> 1);
  }

  private nextDecision(): number | undefined {
    for (;;) {
      const variable = this.activity.takeMostActive();
      if (variable === undefined) return undefined;
      this.work += 2;
      if (this.values[2 * variable] === 0) return 2 * variable + this.signs[variable];
    }
  }

  private assign(literal: number, reason: number): void {
    this.values[literal] = 1;
    this.values[literal ^ 1] = -1;
    this.levels[literal >> 1] = this.levelStarts.length;
    this.reasons[literal >> 1] = reason;
    this.trail.push(literal);
  }

  private backtrack(level: number): void {
    const { trail, levelStarts } = this;
    if (levelStarts.length <= level) return;
    for (let at = trail.length - 1; at >= levelStarts[level]; at--) {
      const literal = trail[at];
      this.values[literal] = this.values[literal ^ 1] = 0;
      this.signs[literal >> 1] = literal & 1;
      this.activity.insert(literal >> 1);
    }
    this.propagated = trail.length = levelStarts[level];
    levelStarts.length = level;
  }

  private attach(literals: readonly number[], glue: number): number {
    const clause = this.clausesEnd;
    this.clausesEnd += HEADER + literals.length;
    if (this.clausesEnd > this.clauses.length) this.clauses = grown(this.clauses, this.clausesEnd);
    this.clauses[clause] = literals.length;
    this.clauses[clause + GLUE] = glue;
    for (let index = 0; index < literals.length; index++) this.clauses[clause + HEADER + index] = literals[index];
    this.watches[literals[0]].push(clause, literals[1]);
    this.watches[literals[1]].push(clause, literals[0]);
    return clause;
  }

  /** Returns a clause that is false, if there is one. */
  private propagate(): number {
    const { values, clauses, trail, watches } = this;
    let conflict = NO_CLAUSE;
    while (conflict === NO_CLAUSE && this.propagated < trail.length) {
      const falsified = trail[this.propagated++] ^ 1;
      const list = watches[falsified];
      let kept = 0;
      this.work += 1 + (list.length >> 1);
      for (let at = 0; at < list.length; at += 2) {
        const clause = list[at];
        let other = list[at + 1];
        if (conflict === NO_CLAUSE && values[other] <= 0) {
          if (clauses[clause + GLUE] === DELETED) continue;
          const first = clause + HEADER;
          other = clauses[first] ^ clauses[first + 1] ^ falsified;
          if (values[other] <= 0) {
            const end = first + clauses[clause];
            let free = first + 2;
            while (free < end && values[clauses[free]] < 0) free++;
            clauses[first] = other;
            if (free < end) {
              watches[(clauses[first + 1] = clauses[free])].push(clause, other);
              clauses[free] = falsified;
              continue;
            }
            clauses[first + 1] = falsified;
            if (values[other] < 0) conflict = clause;
            else this.assign(other, clause);
          }
        }
        list[kept++] = clause;
        list[kept++] = other;
      }
      if (kept < list.length) list.length = kept;
    }
    return conflict;
  }

  /** Resolves up to the first literal that alone leads to the conflict, and jumps back to where it is implied false. */
  private learnFrom(conflict: number): void {
    const { clauses, marks, levels, trail } = this;
    const earlier: number[] = [];
    let [open, at, clause, skipped] = [0, trail.length, conflict, 0];
    do {
      this.work += clauses[clause];
      for (let index = skipped; index < clauses[clause]; index++) {
        const literal = clauses[clause + HEADER + index];
        const variable = literal >> 1;
        if (marks[variable] || levels[variable] === 0) continue;
        marks[variable] = 1;
        this.activity.bump(variable);
        if (levels[variable] === this.levelStarts.length) open++;
        else earlier.push(literal);
      }
      do at--;
      while (!marks[trail[at] >> 1]);
      marks[trail[at] >> 1] = 0;
      clause = this.reasons[trail[at] >> 1];
      skipped = 1;
    } while (--open > 0);

    const needed = earlier.filter((literal) => !this.followsFromMarked(literal >> 1));
    for (const literal of earlier) marks[literal >> 1] = 0;
    needed.sort((a, b) => levels[b >> 1] - levels[a >> 1]);
    const glue =
      1 + needed.filter((each, index) => index === 0 || levels[each >> 1] !== levels[needed[index - 1] >> 1]).length;
    const implied = trail[at] ^ 1;
    this.backtrack(needed.length === 0 ? 0 : levels[needed[0] >> 1]);
    const reason = needed.length === 0 ? NO_CLAUSE : this.attach([implied, ...needed], glue);
    if (glue > GLUE_ALWAYS_KEPT) this.learnt.push(reason);
    this.assign(implied, reason);
    this.activity.decay();
  }

  private followsFromMarked(variable: number): boolean {
    const reason = this.reasons[variable];
    if (reason === NO_CLAUSE) return false;
    for (let index = 1; index < this.clauses[reason]; index++) {
      const cause = this.clauses[reason + HEADER + index] >> 1;
      if (!this.marks[cause] && this.levels[cause] > 0) return false;
    }
    return true;
  }

  private assumptionsAgainst(failed: number): number[] {
    const core = [failed];
    const causes = new Set([failed >> 1]);
    for (const variable of causes) {
      const reason = this.reasons[variable];
      if (this.levels[variable] === 0) continue;
      if (reason === NO_CLAUSE) core.push(2 * variable + Number(this.values[2 * variable] < 0));
      else
        for (let index = 1; index < this.clauses[reason]; index++)
          causes.add(this.clauses[reason + HEADER + index] >> 1);
    }
    this.work += causes.size;
    return core;
  }

  /** Only at level 0, where no clause is needed as a reason. */
  private forgetHalf(): void {
    const { clauses } = this;
    this.learnt.sort((a, b) => clauses[a + GLUE] - clauses[b + GLUE] || b - a);
    for (const clause of this.learnt.splice(this.learnt.length >> 1)) clauses[clause + GLUE] = DELETED;
    this.mostLearnt += 300;
  }
}
