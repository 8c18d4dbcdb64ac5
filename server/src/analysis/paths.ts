import { fullName, isSource, type Node } from '../circuit/circuit';
import { textOf, type Span } from '../support/source';
import { abridged } from '../support/wording';
import type { Target } from '../timing/target';
import { pathTo, UNTIMED, type ClockTiming, type Endpoint } from '../timing/timer';

/** A point on a path that a person can find in the text. */
export interface Step {
  node: Node;
  kind: 'start' | 'operator' | 'signal' | 'end';
  /** A signal's name, or an operator's expression. */
  name: string;
  span: Span;
  arrivalPs: number;
}

/** A signal's name, or the text of an operator's expression. */
export function describeNode(node: Node): string {
  const { operator, span, instance } = node.site;
  if (!operator) return fullName(node) ?? abridged(textOf(span), 40);
  const isShort =
    span.origin === 'typed' && !/^(if|case)/.test(operator.label) && abridged(textOf(span), 41).length <= 40;
  const text = isShort ? abridged(textOf(span)) : operator.label;
  return instance.path === '' ? text : `${text} in ${instance.path.slice(0, -1)}`;
}

/** From the node that launches it to the one that captures it. */
export const pathOf = ({ driver, sink }: Endpoint, clock: ClockTiming): Node[] => [...pathTo(driver, clock), sink];

/** The longest path that passes a node; for a register, the longest that it launches. Empty where there is none. */
export function pathThrough(node: Node, clock: ClockTiming): Node[] {
  if (clock.arrivalPs[node.id] + clock.remainingPs[node.id] === UNTIMED) return [];
  const path = pathTo(node, clock);
  for (let next = clock.next[node.id]; next; next = isSource(next) ? undefined : clock.next[next.id]) path.push(next);
  return path;
}

/** A path's ends, its operators, and the signals that name what they compute. */
export function stepsOf(path: Node[], { arrivalPs, remainingPs, next }: ClockTiming, { setupPs }: Target): Step[] {
  const steps: Step[] = [];
  path.forEach((node, index) => {
    const { span, operator } = node.site;
    const name = describeNode(node);
    const last = steps.at(-1);
    if (!last) return void steps.push({ node, kind: 'start', name, span, arrivalPs: arrivalPs[node.id] });
    if (index < path.length - 1) {
      const kind = operator ? 'operator' : last.kind === 'operator' && node.name !== undefined ? 'signal' : undefined;
      if (kind) steps.push({ node, kind, name, span: operator?.at ?? span, arrivalPs: arrivalPs[node.id] });
      return;
    }
    // The statement that loads a register says more than its declaration.
    const { id } = path[index - 1];
    const load = last.kind === 'signal' && name.startsWith(last.name) ? steps.pop() : undefined;
    const endPs = arrivalPs[id] + (next[id] === node ? remainingPs[id] : setupPs);
    steps.push({ node, kind: 'end', name, span: load?.span ?? span, arrivalPs: endPs });
  });
  return steps;
}
