// Proves a plain retiming by its lags and its start values, with no search. It suits netlists, in which a random run
// leaves so much idle that signals cannot be told apart.
//
// A match claims that its new node is in each cycle t what its old node is in cycle t − lag, where neither is before
// the start. Two like operators keep that claim if their operands do. In the first cycles an operand may still be a
// register's start value on one side; then the other side has to be that value too, whatever the inputs.
import {
  clockOf,
  dataOf,
  guardConditionsOf,
  isSource,
  registerOf,
  throughWires,
  type Circuit,
  type Node,
} from '../circuit/circuit';
import { evaluate, isDefined } from '../circuit/evaluate';
import { checkCancelled } from '../support/cancellation';

const MAX_LAG = 64;
const MAX_REGISTERS_IN_A_ROW = 256;

interface Match {
  old: Node;
  current: Node;
  lag: number;
}

/** What an operand is made by, and the registers on the way, from the reader's end. */
interface Operand {
  maker: Node;
  registers: Node[];
}

/** Power-up, or the reset with this place among the guards. */
type Occasion = 'initial' | number;

function operandOf(input: Node): Operand {
  const registers: Node[] = [];
  let maker = throughWires(input);
  for (; maker.op === 'register' && registers.length < MAX_REGISTERS_IN_A_ROW; maker = throughWires(dataOf(maker)))
    registers.push(maker);
  return { maker, registers };
}

function startOf(register: Node, occasion: Occasion): bigint {
  const { initial, guards } = registerOf(register);
  return (occasion === 'initial' ? initial : guards.at(occasion)?.value) ?? 0n;
}

/** A register's clock and guards; undefined unless each is an input port. */
function controlsOf(register: Node): string | undefined {
  const { risingEdge, guards } = registerOf(register);
  const ports = [clockOf(register), ...guardConditionsOf(register)].map(throughWires);
  const kinds = guards.map(({ activeHigh, async, value }) => [activeHigh, async, value === undefined]);
  return ports.every(({ op }) => op === 'input')
    ? JSON.stringify([ports.map(({ name }) => name), risingEdge, kinds])
    : undefined;
}

/** A circuit's first cycles after an occasion, as far as they do not depend on its inputs. */
class Opening {
  private readonly cycles: (bigint | undefined)[][] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly occasion: Occasion,
  ) {}

  /** What a reader sees in a cycle. */
  valueOf({ maker, registers }: Operand, cycle: number): bigint | undefined {
    if (cycle < registers.length) return startOf(registers[cycle], this.occasion);
    while (this.cycles.length <= cycle - registers.length) this.cycles.push(this.nextCycle());
    return this.cycles[cycle - registers.length][maker.id];
  }

  private nextCycle(): (bigint | undefined)[] {
    checkCancelled();
    const last = this.cycles.at(-1);
    const values: (bigint | undefined)[] = [];
    const valueOf = (node: Node): bigint | undefined => {
      if (node.op === 'register') return last ? last[dataOf(node).id] : startOf(node, this.occasion);
      if (node.value !== undefined || isSource(node)) return node.value;
      const operands = node.inputs.map(({ id }) => values[id]);
      return operands.every((each) => each !== undefined) && isDefined(node, operands)
        ? evaluate(node, operands)
        : undefined;
    };
    for (const node of this.circuit.nodes) values.push(valueOf(node));
    return values;
  }
}

function areAlike({ old, current, lag }: Match): boolean {
  if (old.width !== current.width || Math.abs(lag) > MAX_LAG) return false;
  if (old.op === 'constant' || current.op === 'constant') return old.op === current.op && old.value === current.value;
  if (isSource(old)) return old.op === 'input' && current.op === 'input' && old.name === current.name && lag === 0;
  return (
    old.op === current.op &&
    old.signed === current.signed &&
    old.offset === current.offset &&
    old.stride === current.stride &&
    old.inputs.length === current.inputs.length
  );
}

/** Two operands that have to be equal: the new one in a cycle, and the old one `lag` cycles before. */
interface Demand {
  old: Operand;
  current: Operand;
  lag: number;
}

/** All the pairs of operands with a register that the outputs lead back to; undefined where the logic differs. */
function demandsBehind(before: Circuit, after: Circuit): Demand[] | undefined {
  const outputs = new Map(after.outputs.map((port) => [port.name, port]));
  const pending = before.outputs.flatMap((old): Match[] => {
    const current = outputs.get(old.name);
    return current ? [{ old, current, lag: 0 }] : [];
  });
  if (pending.length !== before.outputs.length) return undefined;
  const clocks = new Set(before.nodes.flatMap((node) => (node.op === 'register' ? [throughWires(clockOf(node))] : [])));
  const known: (Match[] | undefined)[] = new Array<undefined>(before.nodes.length);
  const demands: Demand[] = [];
  for (let match = pending.pop(); match; match = pending.pop()) {
    if (!areAlike(match) || clocks.has(match.old)) return undefined;
    const { old, current, lag } = match;
    const others = (known[old.id] ??= []);
    if (old.op === 'constant' || others.some((each) => each.current === current && each.lag === lag)) continue;
    // A node that is met at another lag lies on a loop which has gained or lost a register.
    if (others.some((each) => each.current === current)) return undefined;
    others.push(match);
    old.inputs.forEach((input, index) => {
      const [a, b] = [operandOf(input), operandOf(current.inputs[index])];
      if (a.registers.length + b.registers.length > 0) demands.push({ old: a, current: b, lag });
      pending.push({ old: a.maker, current: b.maker, lag: lag + a.registers.length - b.registers.length });
    });
  }
  return demands;
}

/** True only if the outputs are the same in every cycle. All registers must share their clock, enable and resets. */
export function provesByLags(before: Circuit, after: Circuit): boolean {
  const isPlain = (node: Node): boolean =>
    !node.pin && !node.unknown && (!isSource(node) || node.op === 'input' || node.op === 'register');
  const demands = before.nodes.every(isPlain) && after.nodes.every(isPlain) ? demandsBehind(before, after) : undefined;
  if (!demands) return false;
  const registers = [...new Set(demands.flatMap(({ old, current }) => [...old.registers, ...current.registers]))];
  const classes = new Set(registers.map(controlsOf));
  if (classes.size > 1 || classes.has(undefined)) return false;

  const guards = registers.length > 0 ? registerOf(registers[0]).guards : [];
  const resets = guards.flatMap(({ value }, index) => (value === undefined ? [] : [index]));
  return (['initial', ...resets] as const).every((occasion) => {
    const [was, is] = [new Opening(before, occasion), new Opening(after, occasion)];
    return demands.every(({ old, current, lag }) => {
      for (
        let cycle = Math.max(0, lag);
        cycle < Math.max(current.registers.length, old.registers.length + lag);
        cycle++
      ) {
        const value = is.valueOf(current, cycle);
        if (value === undefined || value !== was.valueOf(old, cycle - lag)) return false;
      }
      return true;
    });
  });
}
