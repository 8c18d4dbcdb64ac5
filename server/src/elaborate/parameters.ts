import { asSigned, truncate } from '../support/bits';
import { isStackOverflow, SourceError } from '../support/diagnostics';
import { SourceFile } from '../support/source';
import { parse } from '../syntax/parse';
import { constantFor, textFrom } from './expressions/constants';
import type { Library, ParameterValue } from './context';
import { newDesign, outermostContext } from './design';
import type { Elaboration } from './elaborate';
import { overridableParameters } from './hierarchy/modules';
import { bitsToReal } from './expressions/reals';
import type { Constant } from './scope';
import { typeNamedBy } from './expressions/sizing';
import { describeType, isReal, isUnpacked } from './types';

const NO_LIBRARY: Library = { findUnit: () => undefined, sharedItems: () => [], findData: () => undefined };

/** Reads a constant expression, or a built-in type, as given on a command line. Throws an Error that is for the user. */
export function parameterFromText(text: string): ParameterValue {
  const refusal = (why: string): Error => new Error(`'${text}' is not a parameter value: ${why}`);
  const file = new SourceFile('parameter.sv', `localparam value = ${text}\n;`);
  const tree = parse(file, { macros: new Map(), findInclude: () => undefined, findMacroFile: () => undefined });
  const [item] = tree.items;
  const isOneValue = tree.items.length === 1 && item.kind === 'declaration' && item.declarators.length === 1;
  const expression = isOneValue && tree.diagnostics.length === 0 ? item.declarators[0].value : undefined;
  if (!expression || expression.kind === 'name')
    throw refusal(`write a number such as 12, -3, 8'hFF or 2.5, or a string in double quotes.`);

  const instance = { module: '', path: '' };
  const design = newDesign(NO_LIBRARY, instance);
  const context = outermostContext(design, instance, undefined, design.sharedScope);
  try {
    const type = typeNamedBy(expression, context);
    return type ? { kind: 'type', type } : constantFor(expression, undefined, context);
  } catch (error) {
    if (isStackOverflow(error)) throw refusal('it nests too deeply.');
    throw error instanceof SourceError ? refusal(error.message) : error;
  }
}

/** As a person would write it. Values that differ in any way have different descriptions. */
export function describeParameter(parameter: ParameterValue): string {
  if (parameter.kind === 'type') return describeType(parameter.type);
  const { type, value, unknown } = parameter;
  const { width, signed } = type;
  if (isReal(type)) return String(bitsToReal(value)).replace(/^-?\d+$/, '$&.0');
  const size = `${width}'${signed ? 's' : ''}`;
  if (unknown && (unknown.xBits | unknown.zBits) !== 0n) {
    const [ones, xs, zs] = [value, unknown.xBits, unknown.zBits].map((bits) => bits.toString(2).padStart(width, '0'));
    return `${size}b${[...ones].map((bit, at) => (xs[at] === '1' ? 'x' : zs[at] === '1' ? 'z' : bit)).join('')}`;
  }
  if (isText(parameter)) return JSON.stringify(textFrom(value));
  const number = numberOf(parameter);
  if (signed && width === 32) return String(number);
  if (number < 0n) return `-${size}d${-number}`;
  return value < 0x10000n ? `${size}${width === 1 ? 'b' : 'd'}${value}` : `${size}h${value.toString(16)}`;
}

const numberOf = ({ type, value }: Constant): bigint => (type.signed ? asSigned(value, type.width) : value);

/** Whether it was written as a string, which at its width still reads as that string. */
function isText({ isString, type, value }: Constant): boolean {
  const text = textFrom(value);
  return isString === true && !type.signed && Math.max(1, text.length) * 8 === type.width && /^[ -~]*$/.test(text);
}

/** The values of the top module's overridable parameters, in order. One that has a fault is left out. */
export function parametersOf({ unit, context }: Elaboration): Map<string, ParameterValue> {
  const values = new Map<string, ParameterValue>();
  for (const declarator of overridableParameters(unit)) {
    try {
      const symbol = context.scope.own(declarator);
      if (symbol?.kind === 'constant' || symbol?.kind === 'type') values.set(declarator.name, symbol);
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
    }
  }
  return values;
}

/** Other plausible values of an integer parameter, of the same type and sign. None for any other parameter. */
export function neighboursOf(parameter: ParameterValue): ParameterValue[] {
  if (parameter.kind === 'type' || parameter.isString || isReal(parameter.type) || isUnpacked(parameter.type))
    return [];
  const { type } = parameter;
  const number = numberOf(parameter);
  return [...new Set([number + 1n, number - 1n, 2n * number + 1n])]
    .filter((other) => other !== number && (other >= 0n || number < 0n))
    .flatMap((other) => {
      const neighbour: Constant = { kind: 'constant', type, value: truncate(other, type.width) };
      return numberOf(neighbour) === other ? [neighbour] : [];
    });
}
