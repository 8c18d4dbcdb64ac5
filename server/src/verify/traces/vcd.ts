import type { Port, Trace, TraceStep } from '../verdict';

const STEP_NS = 10;
/** Values change this long after a clock edge, so that a reader sees which of them the edge took. */
const HOLD_NS = 1;

interface Variable extends Port {
  code: string;
  valueIn: (step: TraceStep) => bigint;
}

/** Identifiers are words over the printable characters from `%` on, so that none looks like a keyword or a time. */
function codeOf(index: number): string {
  const [first, count] = [37, 90];
  return String.fromCharCode(first + (index % count)) + (index < count ? '' : codeOf(Math.floor(index / count)));
}

const change = ({ width, code }: Variable, value: bigint): string =>
  width === 1 ? `${value}${code}` : `b${value.toString(2)} ${code}`;

function declaration({ name, width, code }: Variable): string {
  const reference = /^[a-z_][\w$]*$/i.test(name) ? name : `\\${name}`;
  return `$var wire ${width} ${code} ${reference}${width > 1 ? ` [${width - 1}:0]` : ''} $end`;
}

const scope = (name: string, lines: string[]): string[] => [`$scope module ${name} $end`, ...lines, '$upscope $end'];

/** A trace as a value change dump (IEEE 1364-2005, clause 18). The outputs are in the scopes `old` and `new`. */
export function vcdOf({ clock, inputs, outputs, steps }: Trace, module: string): string {
  let count = 0;
  const variablesOf = (ports: Port[], field: 'inputs' | 'expected' | 'actual'): Variable[] =>
    ports.map((port) => ({ ...port, code: codeOf(count++), valueIn: (step) => step[field][port.name] }));
  const idle = BigInt(clock?.risingEdge === false);
  const clocks: Variable[] = clock ? [{ name: clock.name, width: 1, code: codeOf(count++), valueIn: () => idle }] : [];
  const [given, old, current] = [
    variablesOf(inputs, 'inputs'),
    variablesOf(outputs, 'expected'),
    variablesOf(outputs, 'actual'),
  ];
  const variables = [...given, ...old, ...current];
  const changes = steps.flatMap((step, index) => {
    if (index === 0)
      return ['#0', '$dumpvars', ...[...clocks, ...variables].map((each) => change(each, each.valueIn(step))), '$end'];
    const [before, start] = [steps[index - 1], index * STEP_NS];
    const clockAt = (time: number, level: bigint): string[] =>
      before.ticks ? clocks.flatMap((each) => [`#${time}`, change(each, level)]) : [];
    return [
      ...clockAt(start, idle ^ 1n),
      `#${start + HOLD_NS}`,
      ...variables
        .filter(({ valueIn }) => valueIn(step) !== valueIn(before))
        .map((each) => change(each, each.valueIn(step))),
      ...clockAt(start + STEP_NS / 2, idle),
    ];
  });
  return [
    '$version HDL Retime $end',
    '$timescale 1ns $end',
    ...scope(module, [
      ...[...clocks, ...given].map(declaration),
      ...scope('old', old.map(declaration)),
      ...scope('new', current.map(declaration)),
    ]),
    '$enddefinitions $end',
    ...changes,
    `#${steps.length * STEP_NS}`,
    '',
  ].join('\n');
}
