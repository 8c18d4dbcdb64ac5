import { counted, listed, quoted } from '../../support/wording';
import type { Port, Trace } from '../verdict';
import { differingIn } from './replay';

const MAX_OUTPUTS = 4;
const MAX_ROWS = 40;
const GAP = '⋮';

const digitsOf = (value: bigint, { width }: Port): string => value.toString(16).padStart(Math.ceil(width / 4), '0');

/** A trace for people: the inputs that matter and the outputs that differ, without the middle of long, dull runs. */
export function tableOf({ clock, inputs, outputs, steps }: Trace): { table: string[][]; caption: string } {
  const differing = differingIn(steps[steps.length - 1]);
  const shown = outputs.filter(({ name }) => differing.includes(name)).slice(0, MAX_OUTPUTS);
  const used = inputs.filter(({ name }) => steps.some((step) => step.inputs[name] !== 0n));
  const unused = inputs.filter((port) => !used.includes(port));
  const heading = [
    clock ? 'cycle' : 'step',
    ...used.map(({ name }) => name),
    ...shown.flatMap(({ name }) => [`old ${name}`, `new ${name}`]),
  ];
  let ticks = 0;
  const rows = steps.map((step, index) => {
    const time = clock ? ticks : index;
    ticks += Number(step.ticks);
    return [
      String(time),
      ...used.map((port) => digitsOf(step.inputs[port.name], port)),
      ...shown.flatMap((port) => [step.expected, step.actual].map((values) => digitsOf(values[port.name], port))),
    ];
  });

  const stimuli = rows.map((row, index) => `${row.slice(1, 1 + used.length).join()} ${steps[index].ticks}`);
  const isDull = (index: number): boolean =>
    rows.length > MAX_ROWS / 2 && [-2, -1, 1, 2].every((offset) => stimuli[index + offset] === stimuli[index]);
  const gap = heading.map((_, column) => (column === 0 ? GAP : ''));
  const folded = rows.flatMap((row, index) => (!isDull(index) ? [row] : isDull(index - 1) ? [] : [gap]));
  const isCut = folded.length > MAX_ROWS;
  const body = isCut ? [...folded.slice(0, MAX_ROWS / 2), gap, ...folded.slice(-MAX_ROWS / 2)] : folded;

  const sentences = [
    clock
      ? `Each row shows the moment before a ${clock.risingEdge ? 'rising' : 'falling'} edge of ${quoted(clock.name)}, in hexadecimal.`
      : 'Values are hexadecimal.',
    clock && steps.slice(0, -1).some((step) => !step.ticks) && 'No edge comes between two rows of one cycle.',
    isCut
      ? `The VCD file has all ${counted(steps.length, 'row')}.`
      : body.includes(gap) && `At ${GAP} the inputs stay.`,
    unused.length > 0 &&
      `${listed(unused.map(({ name }) => quoted(name)))} ${unused.length === 1 ? 'is' : 'are'} 0 throughout.`,
    differing.length > shown.length && `${counted(differing.length, 'output')} differ in the last row.`,
  ];
  return { table: [heading, ...body], caption: sentences.filter(Boolean).join(' ') };
}
