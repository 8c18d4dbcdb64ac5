import { withoutRegions } from '../../elaborate/declarations';
import { spelled } from '../../rewrite/text/moduleText';
import { constantTerm } from '../../rewrite/reading/polynomial';
import type { Variable } from '../../rewrite/text/scopes';
import { Widths } from '../../rewrite/reading/widths';
import { textOf } from '../../support/source';
import type { Item } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import { indented, linesOf } from '../writing/layout';
import { Unwritable } from '../writing/refusals';
import { resolveConditionals } from './conditionals';
import type { Range } from './copy';
import { rewriteInstances } from './instances';
import { LookAheadText, loopToLookAhead, type LookAheadSummary } from './lookAheadText';
import { kindOf, renamePorts, sliceOf, widenPorts, widePortsOf, type WidePort } from './ports';
import { StateChain } from './state';
import { Unfolding, type Plan } from './unfolding';

const CARRY_COMMENT = '// Each sample starts where the one before ends. Only the first has flip-flops.';

export interface UnfoldedModule {
  lines: string[];
  /** The macros whose `ifdef`s were settled as they stand now. */
  settled: string[];
  lookAhead?: LookAheadSummary;
}

/** The items that are the same for every sample, and so stand before the loop. */
function commonItemsOf({ text, declarations }: Unfolding): Set<Item> {
  const items = withoutRegions(text.unit.items);
  const namesOf = (item: Item): string[] =>
    item.kind === 'subroutine'
      ? [item.name.name]
      : item.kind === 'declaration'
        ? item.declarators.map(({ name }) => name)
        : [];
  const common = new Set(
    items.filter(
      (item) =>
        item.kind === 'import' ||
        item.kind === 'subroutine' ||
        (item.kind === 'declaration' && (item.role !== 'signal' || item.direction)),
    ),
  );
  for (let size = -1; size !== common.size;) {
    size = common.size;
    const perSample = new Set(items.filter((item) => !common.has(item)).flatMap(namesOf));
    for (const item of common)
      if (
        findAll(item, 'name').some((name) => {
          const declared = declarations.of(name);
          return declared
            ? declared.scope === text.unit && (declared.declaration.direction ?? perSample.has(name.name))
            : perSample.has(name.name);
        })
      )
        common.delete(item);
  }
  return common;
}

/** The body in stretches of whole lines where it can be: each item with the comments that lead up to it. */
function stretchesOf(unfolding: Unfolding, body: Range): (Range & { isCommon: boolean })[] {
  const { text } = unfolding;
  const common = commonItemsOf(unfolding);
  const items = withoutRegions(text.unit.items);
  const includesCommon = items.every((item) => item.span.file === text.file || common.has(item));
  const includes = text.tokens.flatMap(({ image, start }, at) =>
    image === '`include' &&
    start >= body.start &&
    !items.some(({ span }) => span.file === text.file && span.start < start && start < span.end)
      ? { end: text.tokens[at + 1].end, isCommon: includesCommon }
      : [],
  );
  const own = items
    .filter(({ span }) => span.file === text.file)
    .map((item) => ({ end: item.span.end, isCommon: common.has(item) }));
  let start = body.start;
  return [...own, ...includes, { end: body.end, isCommon: false }]
    .sort((a, b) => a.end - b.end)
    .flatMap(({ end, isCommon }) => {
      const isLast = /^\s*(\/\*.*?\*\/\s*)?(\/\/.*)?$/.test(text.restOfLine(end));
      const stretch = { start, end: isLast ? Math.min(body.end, text.file.nextLineStart(end)) : end, isCommon };
      start = Math.max(start, stretch.end);
      return stretch.end > stretch.start ? stretch : [];
    });
}

/** Without blank lines at the ends, or two in a row. */
function tidied(lines: string[]): string[] {
  const trimmed = lines.flatMap(linesOf).map((line) => line.trimEnd());
  const last = trimmed.findLastIndex((line) => line !== '');
  return trimmed.filter((line, at) => at <= last && (line !== '' || (at > 0 && trimmed[at - 1] !== '')));
}

/** Gives each sample its own part of the ports. */
function portLines(
  unfolding: Unfolding,
  ports: WidePort[],
  state: StateChain,
): { opening: string[]; closing: string[] } {
  const { declarations, copy, index, text } = unfolding;
  const [opening, closing]: string[][] = [[], []];
  for (const { name, direction, declaration, width } of ports) {
    const declared = declarations.lookUp(name);
    const [local, slice] = [unfolding.locals.get(name), sliceOf(name, index, width)];
    if (!declared || local === slice) continue;
    if (direction === 'input' && declaration.type.kind === 'builtinType')
      opening.push(`${kindOf(declaration, 'wire')} ${local} = ${slice};`);
    else if (direction === 'input') opening.push(`${kindOf(declaration)} ${local};`, `assign ${local} = ${slice};`);
    else closing.push(`assign ${slice} = ${local};`);
    if (direction === 'output' && declared.declaration === declaration)
      opening.push(`${kindOf(declaration)} ${state.declaratorsFor(declared).join(', ')};`);
  }
  opening.push(...[...unfolding.implicitNets].map((name) => `wire ${spelled(name)};`));
  // An input that the old style declares a second time, as a wire, needs that no more.
  for (const item of text.unit.items) {
    if (item.kind !== 'declaration' || item.direction) continue;
    const isInput = (name: string): boolean =>
      unfolding.plan.shared.has(name) || ports.some((port) => port.name === name && port.direction === 'input');
    const others = item.declarators.filter(({ name }) => !isInput(name));
    const { start } = item.declarators[0].whole;
    if (others.length === 0) copy.remove(item.span);
    else if (others.length < item.declarators.length)
      copy.replace({ start, end: item.span.end }, `${others.map(({ whole }) => copy.render(whole)).join(', ')};`);
  }
  return { opening, closing };
}

/** The text of the module that does the work of `plan.factor` cycles in one. */
export function writeUnfoldedModule(plan: Plan, looksAhead: boolean): UnfoldedModule {
  const unfolding = new Unfolding(plan);
  const { text, copy, index, step, declarations } = unfolding;
  const { unit, tokens } = text;
  const headerParts = [unit.name, ...unit.header, ...unit.portDeclarations, ...unit.ports];
  const lastInHeader = Math.max(...headerParts.map((part) => (part?.span.file === text.file ? part.span.end : 0)));
  const headerEnd = tokens.find(({ image, start }) => image === ';' && start >= lastInHeader)?.end;
  const bodyEnd = tokens.findLast(({ image }) => image === 'endmodule')?.start;
  if (unit.name.span.origin !== 'typed' || headerEnd === undefined || bodyEnd === undefined)
    throw new Unwritable('a macro writes the module', unit.name.span);

  const widths = new Widths(plan.elaboration, text);
  const ports = widePortsOf(unfolding, widths);
  const settled = resolveConditionals(text, copy);
  copy.replace(unit.name.span, plan.name);
  for (const token of tokens) if (/^(end)?generate$/.test(token.image)) copy.remove(token);
  renamePorts(unfolding, ports, headerEnd);
  widenPorts(unfolding, ports, widths);

  const loop = looksAhead ? loopToLookAhead(plan) : undefined;
  const ahead = loop && new LookAheadText(unfolding, loop);
  const supplied = new Map<Variable, string>();
  for (const [{ name, type }, all] of ahead?.supplies ?? []) {
    const declared = declarations.lookUp(name);
    if (!declared) continue;
    const head =
      declared.declaration.type.kind === 'builtinType' && declared.declaration.type.packed.length > 0
        ? kindOf(declared.declaration, 'wire')
        : `wire${type.signed ? ' signed' : ''}${type.width > 1 ? ` [${type.width - 1}:0]` : ''}`;
    supplied.set(declared, `${head} ${unfolding.nameOf(declared)} = ${sliceOf(all, index, constantTerm(type.width))};`);
  }
  const state = new StateChain(unfolding, new Set(supplied.keys()));
  const carried = state.write();
  rewriteInstances(unfolding);
  const { opening, closing } = portLines(unfolding, ports, state);

  const firstItem = unit.items.find(({ span }) => span.file === text.file && text.startsLine(span.start));
  const indent = firstItem ? text.indentAt(firstItem.span.start) : step;
  const stretches = stretchesOf(unfolding, { start: headerEnd, end: bodyEnd });
  const linesWhere = (isCommon: boolean): string[] =>
    tidied([
      stretches
        .filter((stretch) => stretch.isCommon === isCommon)
        .map((stretch) =>
          copy
            .render(stretch)
            .replace(text.file.lineStart(stretch.start) === stretch.start ? /^$/ : /^[ \t]*(?=\S)/, indent)
            .replace(/(?<![\r\n]|^)$/, '\n'),
        )
        .join(''),
    ]);
  const inLoop = tidied([
    ...indented([...opening, ...supplied.values()], indent),
    '',
    ...linesWhere(false),
    '',
    ...indented(carried.length > 0 ? [CARRY_COMMENT, ...carried] : [], indent),
    '',
    ...indented(closing, indent),
  ]);
  const body = tidied([
    ...linesWhere(true),
    '',
    ...indented([...(ahead?.before ?? []), '', `genvar ${index};`], indent),
    `${indent}generate for (${index} = 0; ${index} < ${plan.factor}; ${index} = ${index} + 1) begin : ${unfolding.loop}`,
    ...indented(inLoop, step),
    `${indent}end endgenerate`,
    '',
    ...indented(ahead?.after ?? [], indent),
  ]);
  const lines = [
    `// ${textOf(unit.name.span)}, ${plan.factor} samples a cycle. The earliest sample is in the low bits of each port.`,
    ...linesOf(copy.render({ start: unit.span.start, end: headerEnd })),
    ...body,
    'endmodule',
  ];
  return { lines, settled, lookAhead: ahead?.summary };
}
