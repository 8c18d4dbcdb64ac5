import { truncate } from '../support/bits';
import { constant } from '../circuit/build';
import { SourceError, unsupported } from '../support/diagnostics';
import type { SystemCall } from '../syntax/ast';
import { constantFor, integerOf, textFrom } from './expressions/constants';
import { siteAt, type Context, type Process } from './context';
import { wordAt } from './memories';
import { symbolOf } from './names';
import { arrayShapeOf, isUnpacked, lengthOf, wordTypeOf } from './types';

/** `$readmemh` and `$readmemb` (IEEE 1364-2005, 17.2.9). */
export function loadMemory(call: SystemCall, process: Process, context: Context): void {
  const [nameSyntax, target, startSyntax, endSyntax] = call.arguments;
  const signal = target && symbolOf(target, context);
  if (process.kind !== 'initial' || signal?.kind !== 'signal' || !isUnpacked(signal.type))
    throw unsupported(call.span, `${call.name} other than into a whole array in an initial block`);
  const name = textFrom(constantFor(nameSyntax, undefined, context).value);
  const file = name === '' ? undefined : context.design.library.findData(name, call.span.file);
  if (!file) {
    const message = `Cannot find '${name}', so the contents of '${signal.name}' are unknown.`;
    if (name !== '') context.design.diagnostics.push({ code: 'missing-data', span: nameSyntax.span, message });
    if (signal.memory?.memory) signal.memory.memory.contentsUnknown = true;
    return;
  }

  const { width } = wordTypeOf(signal.type);
  const words = signal.type.width / width;
  const { left, right } = arrayShapeOf(signal.type);
  const first = Math.min(left, right);
  const wordsPerIndex = words / lengthOf({ left, right });
  // An address counts along the first dimension.
  const wordOf = (address: number): number => (address - first) * wordsPerIndex;
  let next = startSyntax ? wordOf(integerOf(startSyntax, context)) : 0;
  const end = endSyntax && wordOf(integerOf(endSyntax, context)) + wordsPerIndex - 1;
  const direction = end !== undefined && end < next ? -1 : 1;
  for (const [item] of file.text.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ' ').matchAll(/\S+/g)) {
    const digits = item.replaceAll('_', '').replace(/[xz?]/gi, '0');
    const isHex = call.name === '$readmemh' || item.startsWith('@');
    if (!(isHex ? /^@?[\da-f]+$/i : /^[01]+$/).test(digits))
      throw new SourceError(
        'invalid',
        nameSyntax.span,
        `'${name}' holds '${item.slice(0, 20)}', which is not a number.`,
      );
    if (item.startsWith('@')) {
      next = wordOf(parseInt(digits.slice(1), 16));
      continue;
    }
    if (end !== undefined && (next - end) * direction > 0) break;
    const [word, value] = [next, truncate(BigInt((isHex ? '0x' : '0b') + digits), width)];
    next += direction;
    if (word < 0 || word >= words) continue;
    if (signal.memory) signal.memory.memory?.initial.set(word, value);
    else
      process.variables.write(
        signal,
        'blocking',
        wordAt(signal.type, word) * width,
        constant(value, width, siteAt(context, call.span)),
      );
  }
}
