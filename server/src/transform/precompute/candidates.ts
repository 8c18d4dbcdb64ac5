import { clockOf, coneOf, isSource, isWiring, registerOf, throughWires, type Node } from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import type { ModuleText } from '../../rewrite/text/moduleText';
import { entryOf, groupBy } from '../../support/collections';
import { textOf } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { findAll, withoutParentheses } from '../../syntax/walk';

/** A register of fewer bits than this is as quick to test as a flag. */
const MIN_STATE_BITS = 3;

export type Relation = '==' | '!=' | '<' | '<=' | '>' | '>=';

/** An expression of registers and constants alone. */
export interface Candidate {
  node: Node;
  syntax: Expression;
  /** It is the `count` of `if (count)`, whose test is not written. */
  isImplicit: boolean;
  registers: Signal[];
}

/** An unsigned register against something else. */
export interface Comparison {
  register: Signal;
  relation: Relation;
  other: Expression | 'zero' | 'ones';
}

const MIRRORED: Record<Relation, Relation> = { '==': '==', '!=': '!=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' };
export const OPPOSITE: Record<Relation, Relation> = {
  '==': '!=',
  '!=': '==',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};
const REDUCTIONS: Record<string, [Relation, 'zero' | 'ones']> = {
  '!': ['==', 'zero'],
  '~|': ['==', 'zero'],
  '|': ['!=', 'zero'],
  '&': ['==', 'ones'],
  '~&': ['!=', 'ones'],
};

const isRelation = (operator: string): operator is Relation => operator in MIRRORED;

/** At every width. */
export function isZero(expression: Expression): boolean {
  const inner = withoutParentheses(expression);
  if (textOf(inner.span).includes('`')) return false;
  if (inner.kind === 'replication') return isZero(inner.operand);
  if (inner.kind === 'concatenation') return inner.parts.every(isZero);
  return inner.kind === 'number' && (inner.value | inner.xBits | inner.zBits) === 0n;
}

/** Each way of reading a candidate as a comparison of one of its registers. */
export function comparisonsIn({ syntax, isImplicit, registers }: Candidate): Comparison[] {
  const against = (side: Expression, relation: Relation, other: Comparison['other']): Comparison[] => {
    const inner = withoutParentheses(side);
    const register = registers.find(({ name, type }) => inner.kind === 'name' && inner.name === name && !type.signed);
    if (!register) return [];
    if (typeof other === 'string' || !isZero(other)) return [{ register, relation, other }];
    return [{ register, relation: relation === '>' ? '!=' : relation === '<=' ? '==' : relation, other: 'zero' }];
  };
  if (isImplicit) return against(syntax, '!=', 'zero');
  if (syntax.kind === 'unary' && syntax.operator in REDUCTIONS)
    return against(syntax.operand, ...REDUCTIONS[syntax.operator]);
  if (syntax.kind !== 'binary' || !isRelation(syntax.operator)) return [];
  return [
    ...against(syntax.left, syntax.operator, syntax.right),
    ...against(syntax.right, MIRRORED[syntax.operator], syntax.left),
  ];
}

/** Whether `other` is the same function as `candidate`, or its opposite, by the text. */
export function likenessOf(candidate: Candidate, other: Candidate): 'same' | 'opposite' | undefined {
  const spelling = (each: Comparison['other']): string =>
    typeof each === 'string' ? each : textOf(each.span).replace(/\s/g, '');
  const [own] = comparisonsIn(candidate);
  if (!own)
    return other.node.width === candidate.node.width && spelling(other.syntax) === spelling(candidate.syntax)
      ? 'same'
      : undefined;
  const match = comparisonsIn(other).find(
    (each) => each.register === own.register && spelling(each.other) === spelling(own.other),
  );
  return match?.relation === own.relation
    ? 'same'
    : match?.relation === OPPOSITE[own.relation]
      ? 'opposite'
      : undefined;
}

function registersIn(node: Node, syntax: Expression, { bindings, context }: Elaboration): Signal[] | undefined {
  const named = new Set(findAll(syntax, 'name').map(({ name }) => name));
  const reads = [...coneOf([node], (each) => bindings.reads.has(each))].filter(
    (each) => bindings.reads.has(each) || isSource(each),
  );
  const registers = new Set<Signal>();
  for (const each of reads.filter(({ value }) => value === undefined)) {
    const read = bindings.reads.get(each);
    const [driver, second] = read?.signal.drivers ?? [];
    if (!read || read.inSubroutine || read.signal.scope !== context.scope || !named.has(read.signal.name))
      return undefined;
    if (second || driver?.node.op !== 'register' || driver.node.width !== read.signal.type.width) return undefined;
    registers.add(read.signal);
  }
  const flipFlops = [...registers].map(({ drivers }) => drivers[0].node);
  const clocks = new Set(flipFlops.map((each) => `${throughWires(clockOf(each)).id} ${registerOf(each).risingEdge}`));
  return clocks.size === 1 && flipFlops.reduce((bits, { width }) => bits + width, 0) >= MIN_STATE_BITS
    ? [...registers]
    : undefined;
}

const found = new WeakMap<Elaboration, Candidate[]>();

/** The functions of the state in a module's own text, each as often as it is written. */
export function findCandidates(elaboration: Elaboration, text: ModuleText): Candidate[] {
  return entryOf(found, elaboration, () => {
    const { bindings, circuit } = elaboration;
    const tests = new Map(
      circuit.nodes.flatMap((node) => (node.op === 'any' && !node.site.operator ? [[node.inputs[0], node]] : [])),
    );
    const ofState: boolean[] = [];
    for (const node of circuit.nodes)
      ofState[node.id] = isSource(node)
        ? node.op === 'register'
        : node.value !== undefined || node.inputs.every(({ id }) => ofState[id]);
    return [...groupBy(bindings.expressions, ([, { syntax }]) => syntax).values()].flatMap(([[own, binding], copy]) => {
      const { syntax, portable } = binding;
      const node = (syntax.kind === 'name' && tests.get(own)) || own;
      const isLogic = !isWiring(node) || syntax.kind === 'call';
      if (
        copy ||
        !portable ||
        !ofState[node.id] ||
        node.value !== undefined ||
        !isLogic ||
        !text.isEditable(syntax.span)
      )
        return [];
      const registers = registersIn(own, syntax, elaboration);
      return registers ? { node, syntax, isImplicit: node !== own, registers } : [];
    });
  });
}
