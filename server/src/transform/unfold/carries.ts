import { groupBy } from '../../support/collections';
import { chained, governed, indented } from '../writing/layout';
import type { Unfolding } from './unfolding';

type Statements = string[][];

/** How the registers of one process get from sample to sample. */
export interface Carry {
  /** Of loop variables. */
  declarations: string[];
  initials: Statements;
  /** `always @(posedge clk)` */
  head: string;
  /** For each asynchronous control, its test and what it does. */
  resets: [test: string, statements: Statements][];
  /** From the last sample to the first. */
  loads: Statements;
  /** From the sample before to a later one. */
  passes: Statements;
}

function flipFlopLines(alike: Carry[], step: string): string[] {
  const [{ head, resets }] = alike;
  const loads = alike.flatMap((carry) => carry.loads);
  if (resets.length === 0) return governed(head, loads, step);
  const arms = resets.map(([test], at): [string, Statements] => [
    `${at > 0 ? 'else ' : ''}if (${test})`,
    alike.flatMap((carry) => carry.resets[at][1]),
  ]);
  return governed(head, [chained([...arms, ['else', loads]], step)], step);
}

/** The state of one scope: flip-flops in the first sample, and plain wiring in the later ones. */
export function carryLines(carries: Carry[], unfolding: Unfolding): string[] {
  if (carries.length === 0) return [];
  const { index, step, branches } = unfolding;
  const declarations = [...new Set(carries.flatMap((carry) => carry.declarations))];
  const [initials, passes] = [carries.flatMap((carry) => carry.initials), carries.flatMap((carry) => carry.passes)];
  const groups = groupBy(carries, ({ head, resets }) => [head, ...resets.map(([test]) => test)].join());
  const first = [
    ...(initials.length > 0 ? governed('initial', initials, step) : []),
    ...[...groups.values()].flatMap((alike) => flipFlopLines(alike, step)),
  ];
  return [
    `if (${index} == 0) begin : ${branches.first}`,
    ...indented([...declarations, ...first], step),
    `end else begin : ${branches.later}`,
    ...indented([...declarations, ...governed(unfolding.combinational, passes, step)], step),
    'end',
  ];
}
