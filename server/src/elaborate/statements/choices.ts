import { logical } from '../../circuit/build';
import type { Node } from '../../circuit/circuit';
import { evaluate } from '../../circuit/evaluate';
import type { Span } from '../../support/source';
import type { CaseStatement, If, Statement } from '../../syntax/ast';
import { operatorSite, siteAt, step, type Context, type Process } from '../context';
import { fork, joinAll, type Arm } from './control';
import { lower, lowerCondition } from '../expressions/expressions';
import { matchesLabel, sizeForLabels, type Wildcards } from '../expressions/matching';
import { execute } from './statements';

const keywordAt = (span: Span, keyword: string): Span => ({
  ...span,
  end: Math.min(span.end, span.start + keyword.length),
});

/** An arm after one that is always taken is not looked at: it may not be legal at these parameters. */
export function executeIf(head: If, process: Process, context: Context): void {
  const joins: (() => void)[] = [];
  let rest: Statement | undefined = head;
  while (rest?.kind === 'if') {
    const link: If = rest;
    context.bindings?.elaborated.add(link.span);
    const condition = lowerCondition(link.condition, context);
    rest = condition.value === 1n ? link.then : link.else;
    if (condition.value === 1n) break;
    if (condition.value === 0n) continue;
    const site = operatorSite(context, link.span, 'if', keywordAt(link.span, 'if'));
    const full = head.full === true && !link.else && process.kind === 'combinational';
    joins.push(fork([{ condition, run: () => execute(link.then, process, context) }], site, process, context, full));
  }
  if (rest) execute(rest, process, context);
  joinAll(joins);
}

export function executeCase(statement: CaseStatement, process: Process, context: Context): void {
  const { items, keyword, span } = statement;
  const wildcards: Wildcards = statement.inside || keyword === 'casex' ? 'xz' : keyword === 'casez' ? 'z' : 'none';
  const size = sizeForLabels(
    statement.selector,
    items.flatMap((item) => item.labels),
    context,
  );
  const selector = lower(statement.selector, size, context);
  const listed = items
    .filter((item) => item.labels.length > 0)
    .map(({ labels, body }) => ({
      matches: labels.map((label) => matchesLabel(selector, label, size, wildcards, context)),
      body,
    }));
  let fallback = items.find((item) => item.labels.length === 0)?.body;
  const hasDefault = fallback !== undefined;
  // With every value covered there is no case in which nothing is assigned, and so no latch.
  const matches = listed.flatMap((item) => item.matches);
  if (!hasDefault && coversAll(selector, matches, span, context)) fallback = listed.pop()?.body;

  const arms: Arm[] = [];
  for (const item of listed) {
    const condition = logical('or', item.matches, siteAt(context, span));
    if (condition.value === undefined) arms.push({ condition, run: () => execute(item.body, process, context) });
    if (condition.value !== 1n) continue;
    fallback = item.body;
    break;
  }
  const full = statement.full && !fallback && process.kind === 'combinational';
  const site = operatorSite(context, span, keyword, keywordAt(span, keyword));
  const join = arms.length > 0 ? fork(arms, site, process, context, full) : undefined;
  if (fallback) execute(fallback, process, context);
  join?.();
}

const MAX_ENUMERATED_BITS = 16;
/** A label is compared through a mask or two bounds at most. */
const LABEL_DEPTH = 2;

/** Unsized labels widen `a ^ b` to 32 bits, of which the high ones stay zero. */
function significantBits(node: Node, depth = 8): number {
  if (node.op === 'zeroExtend') return node.inputs[0].width;
  if (node.value !== undefined) return node.value.toString(2).length;
  if (depth === 0 || !/^(and|or|xor)$/.test(node.op)) return node.width;
  return Math[node.op === 'and' ? 'min' : 'max'](...node.inputs.map((input) => significantBits(input, depth - 1)));
}

function coversAll(selector: Node, matches: Node[], span: Span, context: Context): boolean {
  const own = selector.op === 'zeroExtend' || selector.op === 'signExtend' ? selector.inputs[0] : selector;
  const bits = own === selector ? significantBits(own) : own.width;
  if (bits > MAX_ENUMERATED_BITS || own.value !== undefined) return false;
  const isExact = ({ op, inputs }: Node): boolean => op === 'equal' && inputs[0] === selector;
  const exact = new Set(matches.filter(isExact).map(({ inputs }) => inputs[1].value));
  const others = matches.filter((match) => !isExact(match));
  const valueOf = (node: Node, selected: bigint, depth: number): bigint | undefined => {
    if (node === selector) return selected;
    if (node.value !== undefined || depth === 0 || !/^(and|or|equal|lessEqual|greaterEqual)$/.test(node.op))
      return node.value;
    const values = node.inputs.flatMap((input) => valueOf(input, selected, depth - 1) ?? []);
    return values.length === node.inputs.length ? evaluate(node, values) : undefined;
  };
  if (bits > 10 && others.length > 0) return false;
  for (let value = 0n; value < 1n << BigInt(bits); value++) {
    const selected = own === selector ? value : evaluate(selector, [value]);
    if (exact.has(selected)) continue;
    step(context, span, others.length >> 2);
    if (!others.some((match) => valueOf(match, selected, LABEL_DEPTH) === 1n)) return false;
  }
  return true;
}
