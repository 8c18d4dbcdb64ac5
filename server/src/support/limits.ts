import { SourceError } from './diagnostics';
import type { Span } from './source';

/** What the reader refuses to go past. docs/language.md lists the same figures. */
export const LIMITS = {
  fileCharacters: 32 * 1024 * 1024,
  nesting: 200,
  includeDepth: 64,
  macroDepth: 200,
  /** Of all that one file's macros and includes bring in. */
  expandedTokens: 1_000_000,
  iterations: 300_000,
  generatedBlocks: 300_000,
  callDepth: 128,
  hierarchyDepth: 100,
  width: 1 << 20,
  /** Of an array that is a row of signals, and no memory. */
  arrayBits: 1 << 24,
  /** Operators, operands, statements and signals, once every loop and instance is unrolled. */
  elaboratedSize: 4_000_000,
} as const;

/** `message` holds `#` where the figure goes. */
export function pastLimit(limit: keyof typeof LIMITS, span: Span, message: string): SourceError {
  const figure = String(LIMITS[limit]).replace(/\B(?=(\d{3})+$)/g, ',');
  return new SourceError('limit', span, message.replace('#', figure));
}

/** For the rare shapes that fill the call stack before they reach a limit. */
export function tooDeep(span: Span): SourceError {
  return new SourceError('limit', span, 'The code here nests too deeply to be read.');
}
