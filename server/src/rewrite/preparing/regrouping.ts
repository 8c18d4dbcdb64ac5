//   y <= a + b + c + d;    →    y <= (a + b) + (c + d);
// All the terms of one chain are worked out at one width, modulo which any order gives the same bits.
import { dataOf, isSource, throughWires, type Node } from '../../circuit/circuit';
import { groupBy } from '../../support/collections';
import { contains, textOf } from '../../support/source';
import type { Binary, Expression } from '../../syntax/ast';
import { findAll, rootOf, withoutParentheses } from '../../syntax/walk';
import type { Preparation, Workbench } from './workbench';

/** A tree leaves the fewest values to hold at a cut. A chain from the oldest term lets a delay line move into it. */
export type Grouping = 'tree' | 'oldest first';

interface Term {
  syntax: Expression;
  isNegated: boolean;
}

const FAMILIES: Record<string, string> = { '+': '+', '-': '+', '^': '^', '&': '&', '|': '|' };
const MAX_AGE = 256;

const familyOf = (syntax: { kind: string; operator?: string } | undefined): string | undefined =>
  syntax?.kind === 'binary' ? FAMILIES[syntax.operator ?? ''] : undefined;

function termsOf(syntax: Expression, family: string, isNegated = false): Term[] {
  const inner = withoutParentheses(syntax);
  if (inner.kind !== 'binary' || familyOf(inner) !== family || inner.span.origin !== 'typed')
    return [{ syntax, isNegated }];
  return [
    ...termsOf(inner.left, family, isNegated),
    ...termsOf(inner.right, family, isNegated !== (inner.operator === '-')),
  ];
}

export const regroupChains =
  (grouping: Grouping): Preparation =>
  (bench) => {
    const { text, focus, module } = bench;
    const nodes = new Map([...module.elaboration.bindings.expressions].map(([node, { syntax }]) => [syntax, node]));
    const isHead = (chain: Binary): boolean =>
      familyOf(chain) !== familyOf(text.ancestorsOf(chain).find(({ kind }) => kind !== 'parentheses'));
    const chains = text
      .all('binary')
      .filter((chain) => familyOf(chain) && isHead(chain) && text.isEditable(chain.span) && focus.isSlow(chain.span));
    for (const [target, own] of groupBy(chains, (chain) => targetOf(chain, bench)))
      for (const [index, chain] of own.entries()) {
        const key = `regroup ${target} ${index}`;
        const family = FAMILIES[chain.operator];
        const terms = termsOf(chain, family);
        const hasComments = /\/[/*]/.test(textOf(chain.span));
        if (!target || hasComments || !focus.isChosen(key) || terms.some(({ syntax }) => !text.isCopyable(syntax.span)))
          continue;
        const ageOf = ({ syntax }: Term): number => registersBehind(nodes.get(withoutParentheses(syntax)));
        const spelling = grouping === 'tree' ? asTree(terms, family) : oldestFirst(terms, family, ageOf);
        const isSame = spelling?.replace(/\s/g, '') === textOf(chain.span).replace(/\s/g, '');
        if (!spelling || isSame || !bench.claim([chain.span])) continue;
        bench.replace(chain.span, spelling);
        bench.steps.push({
          key,
          opens: [],
          reshapes: [target],
          note: `The terms of '${target}' are regrouped, which is exact at their width.`,
        });
      }
  };

function targetOf(chain: Binary, { text }: Workbench): string | undefined {
  if (text.ancestorsOf(chain).some(({ kind }) => kind === 'subroutine')) return undefined;
  const owner = text.ancestorsOf(chain).find(({ kind }) => kind === 'assignment' || kind === 'declaration');
  if (owner?.kind === 'declaration') return owner.declarators.find(({ whole }) => contains(whole, chain.span))?.name;
  return owner?.kind === 'assignment' ? findAll(rootOf(owner.target), 'name').at(0)?.name : undefined;
}

/** How many registers in a row stand before all that a value is made of. */
function registersBehind(value: Node | undefined): number {
  const cone = new Set(value ? [value] : []);
  for (const node of cone)
    if (!isSource(node)) for (const input of node.inputs) if (input.value === undefined) cone.add(input);
  const ages = [...cone].filter(isSource).map((source) => {
    let age = 0;
    for (let node = source; node.op === 'register' && age < MAX_AGE; node = throughWires(dataOf(node))) age++;
    return age;
  });
  return Math.min(MAX_AGE, ...ages);
}

const signOf = (isNegated: boolean, family: string): string => (isNegated ? '-' : family);
const spell = ({ syntax }: Term): string => textOf(syntax.span).replace(/\s+/g, ' ');

function asTree(terms: Term[], family: string): string | undefined {
  const half = (part: Term[]): string => (part.length === 1 ? spell(part[0]) : `(${whole(part)})`);
  const whole = (part: Term[]): string => {
    const middle = Math.ceil(part.length / 2);
    return `${half(part.slice(0, middle))} ${signOf(part[middle].isNegated !== part[0].isNegated, family)} ${half(part.slice(middle))}`;
  };
  return terms.length < 4 ? undefined : whole(terms);
}

function oldestFirst(terms: Term[], family: string, ageOf: (term: Term) => number): string | undefined {
  const sorted = terms.toSorted((a, b) => ageOf(b) - ageOf(a));
  if (terms.length < 3 || ageOf(sorted[0]) === ageOf(sorted[sorted.length - 1])) return undefined;
  const signed = sorted.map((term, index) =>
    index === 0
      ? term.isNegated
        ? `-(${spell(term)})`
        : spell(term)
      : `${signOf(term.isNegated, family)} ${spell(term)}`,
  );
  return signed.join(' ');
}
