import { spelled, type ModuleText } from '../../rewrite/text/moduleText';
import { asNumber, atom, constantTerm, spell, times, type Polynomial } from '../../rewrite/reading/polynomial';
import type { Widths } from '../../rewrite/reading/widths';
import { textOf } from '../../support/source';
import type { Declaration, Declarator, Direction, Name } from '../../syntax/ast';
import { Word } from '../../syntax/tokens';
import { portDeclarationsOf } from '../../syntax/walk';
import { Unwritable } from '../writing/refusals';
import type { Plan, Unfolding } from './unfolding';

const INTEGER_WIDTHS = new Map<string | undefined, number>(
  Object.entries({ byte: 8, shortint: 16, int: 32, integer: 32, longint: 64 }),
);

/** A port that carries a value for each sample. */
export interface WidePort {
  name: string;
  direction: Direction;
  declaration: Declaration;
  declarator: Declarator;
  /** Of one sample. */
  width: Polynomial;
}

export function widthOfPort(
  { elaboration }: Plan,
  widths: Widths,
  declaration: Declaration,
  port: Declarator,
): Polynomial {
  const signal = elaboration.context.scope.own(port);
  if (signal?.kind !== 'signal' || port.unpacked.length > 0 || declaration.direction === 'inout')
    throw new Unwritable(`the port '${port.name}' is not a plain input or output`, port.span);
  const isNamed = declaration.type.kind === 'namedType' && declaration.type.packed.length === 0;
  const width =
    widths.of(signal.type.formula) ?? (isNamed ? atom(`$bits(${textOf(declaration.type.span)})`) : undefined);
  if (!width)
    throw new Unwritable(`the width of '${port.name}' cannot be written in terms of the parameters`, port.span);
  return width;
}

/** `x[i*W +: W]` */
export function sliceOf(name: string, index: string, width: Polynomial): string {
  if (asNumber(width) === 1) return `${spelled(name)}[${index}]`;
  const size = spell(width);
  return `${spelled(name)}[${index}*${width.size > 1 ? `(${size})` : size} +: ${size}]`;
}

/** All of a declaration that says what kind of signal it is, without its direction. */
export function kindOf({ netType, type }: Declaration, keyword?: string): string {
  if (type.kind !== 'builtinType') return [keyword ?? netType, textOf(type.span)].filter(Boolean).join(' ');
  const bits = keyword === undefined ? undefined : INTEGER_WIDTHS.get(type.keyword);
  const range = bits ? `[${bits - 1}:0]` : type.packed.map(({ span }) => textOf(span)).join('');
  const kind = keyword ? [keyword] : [netType ?? (type.keyword ? '' : 'wire'), type.keyword];
  return [...kind, (type.signed ?? bits) ? 'signed' : '', range].filter(Boolean).join(' ');
}

export function widePortsOf({ plan }: Unfolding, widths: Widths): WidePort[] {
  return portDeclarationsOf(plan.text.unit).flatMap((declaration) => {
    const { direction = 'input', span } = declaration;
    if (span.origin !== 'typed' || span.file !== plan.text.file)
      throw new Unwritable('a macro or an included file declares some of its ports', span);
    return declaration.declarators
      .filter(({ name }) => !plan.shared.has(name))
      .map((declarator) => {
        const width = widthOfPort(plan, widths, declaration, declarator);
        return { name: declarator.name, direction, declaration, declarator, width };
      });
  });
}

/** Whether a select of the wide port can stand wherever the body names it. */
function needsNoName({ name, direction, declaration: { type }, declarator }: WidePort, text: ModuleText): boolean {
  const declared = text
    .all('declaration')
    .flatMap(({ declarators }) => declarators.filter((each) => each.name === name));
  if (
    declared.length > 1 ||
    declarator.value ||
    type.kind !== 'builtinType' ||
    type.signed ||
    INTEGER_WIDTHS.has(type.keyword)
  )
    return false;
  if (direction === 'input') return type.packed.length === 0;
  const isDrivenWhole = (mention: Name): boolean => {
    const parent = text.parentOf(mention);
    if (parent?.kind !== 'assignment') return parent?.kind === 'instantiation';
    return parent.target === mention && parent.value.kind !== 'pattern' && text.parentOf(parent)?.kind === 'continuous';
  };
  return text.all('name').every((mention) => mention.name !== name || isDrivenWhole(mention));
}

/** Makes the body name one sample's part of each port: `valid[i]` where that will do, and otherwise `x_now`. */
export function renamePorts(unfolding: Unfolding, ports: WidePort[], bodyStart: number): void {
  const { text, copy, locals, names, index } = unfolding;
  const { tokens } = text;
  for (const port of ports) {
    const { name, width } = port;
    locals.set(name, needsNoName(port, text) ? sliceOf(name, index, width) : names.take(`${name}_now`));
  }
  const hidden = text
    .all('name')
    .find(
      ({ name, span }) =>
        locals.has(name) && (span.file !== text.file || (span.origin !== 'typed' && textOf(span).includes('`'))),
    );
  if (hidden) throw new Unwritable(`a macro or an included file names the port '${hidden.name}'`, hidden.span);
  tokens.forEach((token, at) => {
    const local = token.tokenType === Word && token.start >= bodyStart && locals.get(token.image.replace(/^\\/, ''));
    if (!local) return;
    if (tokens[at - 1].image !== '.') copy.replace(token, local);
    else if ('(,'.includes(tokens[at - 2].image) && tokens[at + 1].image !== '(') copy.insert(token.end, `(${local})`);
  });
}

/** Declares each port as wide as all of its samples, in columns. */
export function widenPorts({ text, copy, plan }: Unfolding, ports: WidePort[], widths: Widths): void {
  const { unit } = text;
  const declarations = portDeclarationsOf(unit);
  const usesLogic = declarations.some(({ type }) => type.kind === 'builtinType' && type.keyword === 'logic');
  const usesWire = !unit.implicitNets || declarations.some(({ netType }) => netType);
  const ranges = new Map(
    ports.map(({ name, width }) => [name, widths.rangeText(times(width, constantTerm(plan.factor)))]),
  );
  const rangeColumn = Math.max(0, ...[...ranges.values()].map(({ length }) => length));
  for (const { span, direction = '', declarators, netType } of declarations) {
    const isInHeader = unit.portDeclarations.length > 0;
    const kind = !isInHeader
      ? ''
      : usesLogic && !netType
        ? 'logic '
        : usesWire
          ? 'wire '.padEnd(usesLogic ? 6 : 0)
          : '';
    const isAligned = text.startsLine(span.start);
    const runs: { range: string; names: string[] }[] = [];
    for (const { name } of declarators) {
      const range = ranges.get(name) ?? '';
      if (runs.at(-1)?.range !== range) runs.push({ range, names: [] });
      runs[runs.length - 1].names.push(spelled(name));
    }
    const lines = runs.map(({ range, names }) => {
      const line = `${direction.padEnd(6)} ${kind}${range.padEnd(rangeColumn)} ${names.join(', ')}`;
      return isAligned ? line : line.replace(/ {2,}/g, ' ');
    });
    const gap = isAligned ? `\n${text.indentAt(span.start)}` : ' ';
    copy.replace(span, lines.join((isInHeader ? ',' : ';') + gap) + (textOf(span).endsWith(';') ? ';' : ''));
  }
}
