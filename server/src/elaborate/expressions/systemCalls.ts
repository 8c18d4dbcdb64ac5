import { ceilLog2 } from '../../support/bits';
import { constant, operation, resize, slice } from '../../circuit/build';
import type { Node, Site } from '../../circuit/circuit';
import { SourceError, unsupported } from '../../support/diagnostics';
import type { Expression, SystemCall } from '../../syntax/ast';
import { constantFor, integerOf } from './constants';
import { operatorSite, siteAt, step, type Context } from '../context';
import { lowerSelf } from './expressions';
import { REAL_FUNCTIONS, realOf, realToBits, roundReal } from './reals';
import { SIMULATION_VALUES, simulationOnlyValue } from '../simulation';
import { typeNamedBy, typeOf } from './sizing';
import { arrayShapeOf, BIT, INTEGER, lengthOf, REAL, vector, type ArrayShape, type Type } from '../types';

const ARRAY_QUERIES: Record<string, (shape: ArrayShape) => number> = {
  $size: lengthOf,
  $left: ({ left }) => left,
  $right: ({ right }) => right,
  $low: ({ left, right }) => Math.min(left, right),
  $high: ({ left, right }) => Math.max(left, right),
  $increment: ({ left, right }) => (left >= right ? 1 : -1),
};
const INTEGER_VALUED = new Set([
  '$clog2',
  '$bits',
  '$rtoi',
  '$countones',
  '$countbits',
  '$dimensions',
  '$unpacked_dimensions',
  ...Object.keys(ARRAY_QUERIES),
]);
const BIT_VALUED = new Set(['$onehot', '$onehot0', '$isunknown', '$test$plusargs', '$value$plusargs']);

function firstArgument(call: SystemCall): Expression {
  if (call.arguments.length === 0) throw new SourceError('invalid', call.span, `${call.name} needs an argument.`);
  return call.arguments[0];
}

export function systemCallType(call: SystemCall, context: Context): Type {
  const { name } = call;
  if (name === '$signed' || name === '$unsigned')
    return { ...typeOf(firstArgument(call), context), signed: name === '$signed' };
  if (name in REAL_FUNCTIONS) return REAL;
  if (INTEGER_VALUED.has(name)) return INTEGER;
  if (BIT_VALUED.has(name)) return BIT;
  if (name === '$realtobits' || name === '$time') return vector(64);
  if (name === '$bitstoreal') return REAL;
  if (name === '$past' || name === '$sampled') return typeOf(firstArgument(call), context);
  if (SIMULATION_VALUES.test(name)) return INTEGER;
  throw unsupported(call.span, `The system function ${name}`);
}

function dimensionsOf(type: Type): ArrayShape[] {
  if (type.shape.kind === 'bit') return [];
  const shape = arrayShapeOf(type);
  return [shape, ...dimensionsOf(shape.element)];
}

export function lowerSystemCall(call: SystemCall, type: Type, context: Context): Node {
  const { name, span } = call;
  if (SIMULATION_VALUES.test(name))
    return simulationOnlyValue(type.width, unsupported(span, `The system function ${name}`), context);
  const argument = firstArgument(call);
  const site = siteAt(context, span);
  const known = (value: number | bigint): Node => constant(BigInt(value), type.width, site);
  const argumentType = (): Type => typeNamedBy(argument, context) ?? typeOf(argument, context);

  if (name in ARRAY_QUERIES) {
    const dimension = call.arguments[1] ? integerOf(call.arguments[1], context) : 1;
    return known(ARRAY_QUERIES[name](dimensionsOf(argumentType())[dimension - 1] ?? arrayShapeOf(BIT)));
  }
  switch (name) {
    case '$signed':
    case '$unsigned':
      return lowerSelf(argument, context);
    case '$bits':
      return known(argumentType().width);
    case '$dimensions':
      return known(Math.max(1, dimensionsOf(argumentType()).length));
    case '$unpacked_dimensions':
      return known(dimensionsOf(argumentType()).filter((shape) => shape.unpacked).length);
    case '$rtoi':
      return known(roundReal(Math.trunc(realOf(argument, context))));
    case '$realtobits':
      return known(realToBits(realOf(argument, context)));
    case '$clog2':
      return clog2(lowerSelf(argument, context), operatorSite(context, span, name, span), context);
    case '$countbits': {
      const counted = call.arguments.slice(1).map((each) => constantFor(each, BIT, context));
      const value = lowerSelf(argument, context);
      const [zeros, ones] = [0n, 1n].map((bit) => counted.some((each) => each.value === bit && !each.unknown));
      if (zeros === ones) return known(ones ? value.width : 0);
      const bits = ones ? value : operation('not', value.width, [value], site);
      return resize(countOnes(bits, operatorSite(context, span, name, span), context), type.width, false, site);
    }
    case '$countones':
      return resize(
        countOnes(lowerSelf(argument, context), operatorSite(context, span, name, span), context),
        type.width,
        false,
        site,
      );
    case '$onehot':
    case '$onehot0': {
      const count = countOnes(lowerSelf(argument, context), site, context);
      return operation(
        name === '$onehot' ? 'equal' : 'lessEqual',
        1,
        [count, constant(1n, count.width, site)],
        operatorSite(context, span, name, span),
      );
    }
    default:
      // Hardware has no unknown bits and no command line.
      return known(0);
  }
}

function clog2(value: Node, site: Site, context: Context): Node {
  const implied = { span: site.span, instance: site.instance };
  const result = (number: number): Node => constant(BigInt(number), INTEGER.width, implied);
  if (value.value !== undefined) return result(ceilLog2(value.value));
  step(context, site.span, value.width * (4 + (value.width >> 9)));
  const arms = Array.from({ length: value.width }, (_, power) => [
    operation('lessEqual', 1, [value, constant(1n << BigInt(power), value.width, implied)], implied),
    result(power),
  ]);
  return operation('mux', INTEGER.width, [...arms.flat(), result(value.width)], site);
}

function countOnes(value: Node, site: Site, context: Context): Node {
  step(context, site.span, 4);
  if (value.width <= 1) return value;
  const half = value.width >> 1;
  const implied = { span: site.span, instance: site.instance };
  const width = ceilLog2(BigInt(value.width + 1));
  const halves = [slice(value, 0, half, implied), slice(value, half, value.width - half, implied)];
  return operation(
    'add',
    width,
    halves.map((part) => resize(countOnes(part, implied, context), width, false, implied)),
    site,
  );
}
