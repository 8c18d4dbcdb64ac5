import type { Node } from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { entryOf, groupBy } from '../../support/collections';
import { contains, lineOf, type Span } from '../../support/source';
import type { Expression, Process } from '../../syntax/ast';
import { spanOf, Word, type Token } from '../../syntax/tokens';
import { findAll, rootOf } from '../../syntax/walk';
import type { ModuleText } from '../text/moduleText';

/**
 * The text that the circuit does not stand for: a branch that these parameters or defines leave out, an assertion,
 * a `$display`. An edit cannot be checked against it, so all that it touches stays as it is.
 */
export interface BlindSpots {
  signals: Map<Signal, string>;
  /** Those of `signals` that an assertion or a conditional region names: they stay by rule, not for want of a proof. */
  pinned: Set<Signal>;
  /** Text whose logic may be different under other parameters or defines, or in another tool. */
  spans: Span[];
  /** Reads whose value goes unused, as in a loop's last pass, each with the other reads of its signal in its process. */
  followers: { syntax: Expression; leaders: Node[] }[];
}

export const NARROW_INPUT =
  'in an expression that is narrower than its port, on whose value tools differ; give it a wire';

export const simpleName = (signal: Signal): string => signal.name.slice(signal.name.lastIndexOf('.') + 1);

/** Where a node stands in the top module's text: for one inside an instance, the instantiation. */
export function spanInTop({ site }: Node): Span {
  let { span, instance } = site;
  while (instance.parent) ({ span, instance } = instance.parent);
  return span;
}

function understoodOffsets({ bindings, unit }: Elaboration, text: ModuleText): Set<number> {
  const resets = new Set([...bindings.guardWrites].flatMap(([register, writes]) => (register.id >= 0 ? writes : [])));
  const spans = [
    ...bindings.understood,
    ...[...bindings.reads].filter(([node]) => node.id >= 0).map(([, { syntax }]) => syntax.span),
    ...[...bindings.writes]
      .filter(([node]) => node.id >= 0 || resets.has(node))
      .map(([, { target }]) => rootOf(target).span),
    ...text.all('declaration').flatMap(({ declarators }) => declarators.map(({ span }) => span)),
    ...unit.ports.flatMap((port) => port?.span ?? []),
  ];
  return new Set(spans.filter(({ file }) => file === text.file).map(({ start }) => start));
}

function followersIn({ bindings }: Elaboration, text: ModuleText): BlindSpots['followers'] {
  const loops = text.all('loop');
  const looping = text.all('process').filter((process) => loops.some(({ span }) => contains(process.span, span)));
  const processOf = ({ span }: Expression): Process | undefined =>
    looping.find((process) => contains(process.span, span));
  const reads = [...bindings.reads].filter(
    ([, { syntax, inSubroutine }]) =>
      syntax.kind === 'name' && !inSubroutine && processOf(syntax) && text.isEditable(syntax.span),
  );
  const live = new Set(reads.flatMap(([node, { syntax }]) => (node.id >= 0 ? [syntax] : [])));
  const bySignal = groupBy(reads, ([, { signal }]) => signal);
  return reads.flatMap(([, { syntax, signal }]) => {
    const process = live.has(syntax) ? undefined : processOf(syntax);
    const leaders =
      process &&
      bySignal
        .get(signal)
        ?.flatMap(([node, read]) => (node.id >= 0 && contains(process.span, read.syntax.span) ? [node] : []));
    return leaders && leaders.length > 0 ? [{ syntax, leaders }] : [];
  });
}

/** In `a.b` and `.b(x)` the name belongs to something else; in `.b,` it is ours too. */
function namesOwnSignal(tokens: Token[], index: number): boolean {
  if (tokens[index - 1]?.image !== '.') return true;
  return ['(', ','].includes(tokens[index - 2]?.image) && tokens[index + 1]?.image !== '(';
}

export function findBlindSpots(elaboration: Elaboration, text: ModuleText): BlindSpots {
  const { bindings } = elaboration;
  const byName = groupBy(bindings.signals, simpleName);
  const understood = understoodOffsets(elaboration, text);
  const followers = followersIn(elaboration, text);
  for (const { syntax } of followers) understood.add(syntax.span.start);
  const regions = text.conditionalRegions();
  const signals = new Map<Signal, string>();
  const pinned = new Set<Signal>();
  const assertions = [...text.all('skipped'), ...text.all('empty')].map(({ span }) => span);
  const doubtful: Span[] = [...regions];

  text.tokens.forEach((token, index) => {
    const span = spanOf(token);
    const isWildcard =
      token.image === '.*' &&
      !text.all('instantiation').some((item) => contains(item.span, span) && bindings.elaborated.has(item.span));
    const named = isWildcard
      ? bindings.signals
      : token.tokenType === Word && namesOwnSignal(text.tokens, index) && byName.get(token.image.replace(/^\\/, ''));
    if (!named) return;
    const isConditional = regions.some((region) => contains(region, span));
    if (!isConditional && understood.has(token.start)) {
      if (bindings.narrowInputs.some((input) => contains(input, span)))
        for (const signal of named)
          entryOf(signals, signal, () => `it is named on line ${lineOf(span)}, ${NARROW_INPUT}`);
      return;
    }
    const isAsserted = assertions.some((assertion) => contains(assertion, span));
    const where = isAsserted
      ? 'in an assertion'
      : isConditional
        ? 'under an `ifdef or a translate_off'
        : 'in code that makes no logic at these parameters';
    for (const signal of named) {
      const isPinned = (isAsserted || isConditional) && !pinned.has(signal);
      if (isPinned) pinned.add(signal);
      if (isPinned || !signals.has(signal)) signals.set(signal, `it is named on line ${lineOf(span)}, ${where}`);
    }
    doubtful.push(span);
  });
  // Tools differ in what they make of x and z.
  for (const { xBits, zBits, span } of text.all('number'))
    if ((xBits | zBits) !== 0n && !isCaseLabel(span, text)) doubtful.push(span);

  // A temporary carries a doubt to the statements after it.
  const counting = new Set(text.all('loop').flatMap(({ start, steps }) => [...start, ...steps]));
  const withTemporaries = text
    .all('process')
    .filter((process) => findAll(process, 'assignment').some((each) => each.operator !== '<=' && !counting.has(each)));
  const innermost = innermostAround(
    doubtful,
    [...bindings.elaborated].filter(({ file }) => file === text.file),
  );
  const widened = doubtful.flatMap(
    (span) => withTemporaries.find((process) => contains(process.span, span))?.span ?? innermost.get(span) ?? [],
  );
  return { signals, pinned, followers, spans: [...new Set([...regions, ...widened, ...bindings.narrowInputs])] };
}

/** For each of `spans`, the shortest of `nested` that holds it. */
function innermostAround(spans: Span[], nested: Span[]): Map<Span, Span | undefined> {
  const unopened = nested.toSorted((a, b) => b.start - a.start || a.end - b.end);
  const found = new Map<Span, Span | undefined>();
  let open: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const opened = unopened.splice(unopened.findLastIndex(({ start }) => start > span.start) + 1).reverse();
    open = open.concat(opened).filter(({ end }) => end > span.start);
    found.set(
      span,
      open.findLast((each) => contains(each, span)),
    );
  }
  return found;
}

function isCaseLabel(span: Span, text: ModuleText): boolean {
  return text
    .all('case')
    .some(
      (statement) =>
        contains(statement.span, span) &&
        statement.items.some(({ labels }) => labels.some((label) => contains(label.span, span))),
    );
}
