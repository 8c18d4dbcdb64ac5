//   wire [7:0] s [0:N];                      wire [7:0] s_part1 [0:N/2];
//   assign s[0] = x;                         wire [7:0] s [N/2:N];
//   for (i = 0; i < N; i = i + 1)       →    assign s_part1[0] = x;
//       round u (s[i], s[i+1]);              for (i = 0; i < N/2; i = i + 1)
//                                                round u (s_part1[i], s_part1[i+1]);
//                                            assign s_step1 = s_part1[N/2];
//                                            assign s[N/2] = s_step1;
//                                            for (i = N/2; i < N; i = i + 1)
//                                                round u (s[i], s[i+1]);
import { contains, textOf, type TextEdit } from '../../support/source';
import type { Dimension, GenerateFor, Name } from '../../syntax/ast';
import { hasEdge } from '../../syntax/walk';
import type { TypeSpelling } from '../text/declarationText';
import { linesOf } from '../text/excerpts';
import { stripped } from '../text/names';
import { asNumber, atom, constantTerm, minus, plus, type Polynomial } from '../reading/polynomial';
import type { Variable } from '../text/scopes';
import { boundsBetween, countOf, cutsOf, type Count } from './loopPieces';
import { spellingOf } from './accesses';
import type { Preparation, Workbench } from './workbench';

/** An array through which each iteration hands a value to the next. */
export interface Chain {
  variable: Variable;
  dimension: Dimension;
  element: TypeSpelling;
  /** Iteration `i` reads element `i + offset`, and drives the one after. */
  offset: Polynomial;
  inside: Name[];
  /** The mentions outside the loop that take the first element. All the others there take the last. */
  feeding: Name[];
}

/** Cuts a slow generate loop into several, with a named value between each and the next. */
export const splitGenerateChains: Preparation = (bench) => {
  const { text, module, focus, variables } = bench;
  for (const [ordinal, loop] of text.all('generateFor').entries()) {
    const isOwn = text.homeAt(loop.span.start) === text.unit && bench.isWorkable(loop) && focus.isSlow(loop.span);
    const isClocked = hasEdge(loop);
    const count = isOwn && !isClocked ? countOf(loop, module.elaboration.context.scope, module) : undefined;
    if (count?.step !== 1) continue;
    const shared = new Set(variables.mentionsIn(loop.body).map(({ variable }) => variable));
    const chains = [...shared].flatMap((variable) => chainOf(variable, loop, count, bench) ?? []);
    const cuts = cutsOf(count, module)
      .map((at, index) => ({ at, key: `chain ${ordinal} ${index}` }))
      .filter(({ key }) => focus.isChosen(key));
    if (chains.length > 0 && cuts.length > 0 && bench.claim(chains.map(({ dimension }) => dimension.span)))
      split(loop, count, chains, cuts, bench);
  }
};

export function chainOf(variable: Variable, loop: GenerateFor, count: Count, bench: Workbench): Chain | undefined {
  const { text, module } = bench;
  const { declaration, declarator, mentions } = variable;
  const element = spellingOf({ declaration, declarator: { ...declarator, unpacked: [] } });
  if (
    declarator.unpacked.length !== 1 ||
    !element ||
    variable.isPort ||
    contains(loop.span, declarator.span) ||
    !bench.isFree(variable)
  )
    return undefined;
  const distanceOf = (mention: Name, from: Polynomial): number | undefined => {
    const select = text.parentOf(mention);
    const index = select?.kind === 'index' && select.base === mention ? module.widths.valueOf(select.index) : undefined;
    return index && asNumber(module.widths.expanded(minus(index, from)));
  };
  const inside = mentions.filter(({ span }) => contains(loop.span, span));
  const distances = inside.map((mention) => distanceOf(mention, atom(count.counter)) ?? NaN);
  const least = Math.min(...distances);
  if (Math.max(...distances) !== least + 1) return undefined;
  const outside = mentions.filter((mention) => !inside.includes(mention));
  const feeding = outside.filter((mention) => distanceOf(mention, count.first) === least);
  const isEnded = outside.every((mention) => feeding.includes(mention) || distanceOf(mention, count.end) === least);
  return isEnded
    ? { variable, dimension: declarator.unpacked[0], element, offset: constantTerm(least), inside, feeding }
    : undefined;
}

function split(
  loop: GenerateFor,
  count: Count,
  chains: Chain[],
  cuts: { at: Polynomial; key: string }[],
  bench: Workbench,
): void {
  const { text, module, names } = bench;
  const indexOf = ({ offset }: Chain, counter: Polynomial): string => module.widths.spell(plus(counter, offset));
  const rangeOf = (chain: Chain, from: Polynomial, to: Polynomial): string =>
    `[${indexOf(chain, from)}:${indexOf(chain, to)}]`;
  const parts = chains.map(({ variable: { name } }) => [
    ...cuts.map((_, index) => names.fresh(`${stripped(name)}_part${index + 1}`)),
    name,
  ]);
  const label =
    loop.body.label === undefined
      ? []
      : text
          .tokensIn(loop.body.span)
          .filter(({ image, start }) => image === loop.body.label && text.tokenBefore(start)?.image === ':');

  const lines = cuts.flatMap(({ at, key }, index) => {
    const from = index > 0 ? cuts[index - 1].at : undefined;
    const newLabel = names.fresh(`${loop.body.label}_part${index + 1}`);
    const edits: TextEdit[] = [
      ...boundsBetween(count, from, at, module),
      ...label.map(({ start, end }) => ({ start, end, text: newLabel })),
      ...chains.flatMap(({ inside }, place) => inside.map(({ span }) => ({ ...span, text: parts[place][index] }))),
    ];
    const values = chains.map(({ variable }) => names.fresh(`${stripped(variable.name)}_step${index + 1}`));
    const handOver = chains.flatMap((chain, place) => {
      const { declaration } = chain.variable;
      const head = textOf({ ...declaration.span, end: declaration.declarators[0].span.start });
      bench.items.insert(declaration, 'before', [
        `${head}${parts[place][index]} ${rangeOf(chain, from ?? count.first, at)};`,
      ]);
      bench.declare('net', values[place], chain.element, chain.variable, loop);
      const [own, next] = parts[place].slice(index).map((name) => `${name}[${indexOf(chain, at)}]`);
      return [`assign ${values[place]} = ${own};`, `assign ${next} = ${values[place]};`];
    });
    bench.steps.push({ key, opens: values });
    return [...linesOf(loop.span, text, edits), '', ...handOver, ''];
  });

  const last = cuts[cuts.length - 1].at;
  bench.insertAt(loop, lines);
  for (const edit of boundsBetween(count, last, undefined, module)) bench.replace(edit, edit.text);
  chains.forEach((chain, place) => {
    bench.replace(chain.dimension.span, rangeOf(chain, last, count.end));
    for (const { span } of chain.feeding) bench.replace(span, parts[place][0]);
  });
}
