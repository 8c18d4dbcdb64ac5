import { isBitwise, isMuxCondition, type Node } from '../../circuit/circuit';
import type { EditableModule } from '../reading/editableModule';
import { asNumber, minus, type Polynomial } from '../reading/polynomial';
import type { Stage, Stages } from '../moving/stages';

/** How much of a value is sure to be x in a simulator, before any register has been loaded. */
type Doubt = 'all' | 'some' | 'unsure';

const SPREADS_X = /^(add|subtract|multiply|divide|modulo|power|negate|less|greater|oddParity|evenParity)/;
const COPIES_X = /^(wire|slice|signExtend|not)$/;

function doubtOf(node: Node, inputs: Doubt[]): Doubt {
  const { op } = node;
  const [first] = inputs;
  const isAll = (doubt: Doubt): boolean => doubt === 'all';
  if (SPREADS_X.test(op)) return inputs.some((doubt) => doubt !== 'unsure') ? 'all' : 'unsure';
  if (COPIES_X.test(op)) return op === 'slice' && first === 'some' ? 'unsure' : first;
  if (op === 'zeroExtend') return first === 'unsure' ? first : 'some';
  if (op === 'concat')
    return inputs.every(isAll) ? 'all' : inputs.some((doubt) => doubt !== 'unsure') ? 'some' : 'unsure';
  if (op === 'mux')
    return inputs.every((doubt, index) => isMuxCondition(node, index) || isAll(doubt)) ? 'all' : 'unsure';
  if (/^(xn?or|equal|notEqual)$/.test(op)) return inputs.some(isAll) ? 'all' : 'unsure';
  if (op === 'index') return isAll(first) ? 'all' : 'unsure';
  if (op.startsWith('shift')) return inputs[1] === 'unsure' ? 'unsure' : 'all';
  return inputs.every(isAll) ? 'all' : 'unsure';
}

/** Whether, at other parameter values, an operand can be narrower than its place, and so be filled with zeros. */
function mayBeExtended(node: Node, index: number, module: EditableModule): boolean {
  const sharesWidth =
    node.op === 'mux'
      ? !isMuxCondition(node, index)
      : isBitwise(node) || (index === 0 && /^(wire|shift)/.test(node.op));
  const widthOf = (each: Node): Polynomial | undefined => {
    const signal = module.elaboration.bindings.reads.get(each)?.signal;
    return (module.rootAt(signal?.net ?? each)?.type ?? module.types.ofExpression(each))?.width;
  };
  const [outer, inner] = [node, node.inputs[index]].map(widthOf);
  return sharesWidth && !!outer && !!inner && asNumber(module.widths.expanded(minus(outer, inner))) === undefined;
}

/**
 * Whether a simulator may know some bit of the value that a register takes over by moving forward, though it knows
 * none of the old registers: `if (x)` takes its `else`, and `x & 0` is 0. The new register must then not start as x.
 */
export function mayBeKnown(stage: Stage, stages: Stages): boolean {
  const known = new Map<Stage, Doubt>();
  const doubtAt = (each: Stage | undefined): Doubt => {
    if (!each) return 'unsure';
    if (each.origin !== 'forward') return 'all';
    let doubt = known.get(each);
    const { source, layer } = each;
    doubt ??= doubtOf(
      source,
      source.inputs.map((input, index) => {
        const own = doubtAt(stages.operandOf(source, input, layer));
        return own === 'all' && mayBeExtended(source, index, stages.module) ? 'some' : own;
      }),
    );
    known.set(each, doubt);
    return doubt;
  };
  return doubtAt(stage) !== 'all';
}
