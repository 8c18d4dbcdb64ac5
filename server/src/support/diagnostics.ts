import type { Span } from './source';

export type Severity = 'error' | 'warning' | 'info';

/** Every diagnostic code. docs/diagnostics.md explains each. */
export const severityOf = {
  syntax: 'error',
  preprocessor: 'error',
  'missing-include': 'warning',
  'missing-package': 'warning',
  'missing-data': 'info',
  undeclared: 'error',
  invalid: 'error',
  mismatch: 'warning',
  'no-value': 'info',
  limit: 'error',
  'combinational-loop': 'error',
  'conflicting-drivers': 'error',
  unsupported: 'warning',
  'black-box': 'info',
  latch: 'info',
  'slow-path': 'warning',
  retimable: 'info',
  ambiguous: 'info',
  project: 'error',
  constraint: 'warning',
  internal: 'error',
} as const satisfies Record<string, Severity>;

export type DiagnosticCode = keyof typeof severityOf;

export interface Diagnostic {
  code: DiagnosticCode;
  message: string;
  span: Span;
  related?: { span: Span; message: string }[];
}

/** Abandons the construct being read. Whoever catches it reports the diagnostic and goes on with the next. */
export class SourceError extends Error {
  readonly diagnostic: Diagnostic;

  constructor(code: DiagnosticCode, span: Span, message: string) {
    super(message);
    this.diagnostic = { code, span, message };
  }
}

export function unsupported(span: Span, construct: string): SourceError {
  return new SourceError('unsupported', span, `${construct} is not supported.`);
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes('call stack');
}

/** A body that is elaborated many times reports each of its faults once. */
export function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const keyOf = ({ code, span }: Diagnostic): string => `${code} ${span.file.path} ${span.start}`;
  return [...new Map(diagnostics.toReversed().map((each) => [keyOf(each), each])).values()].reverse();
}
