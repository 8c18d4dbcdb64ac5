/** Coefficients by monomial: its factors, sorted and joined. The constant term has the empty key. */
export type Polynomial = ReadonlyMap<string, number>;

const JOINER = '\0';

export const constantTerm = (value: number): Polynomial => new Map(value === 0 ? [] : [['', value]]);
export const atom = (text: string): Polynomial => new Map([[text, 1]]);
export const factorsOf = (monomial: string): string[] => (monomial === '' ? [] : monomial.split(JOINER));

function collect(terms: [string, number][]): Polynomial {
  const sum = new Map<string, number>();
  for (const [monomial, coefficient] of terms) sum.set(monomial, (sum.get(monomial) ?? 0) + coefficient);
  return new Map([...sum].filter(([, coefficient]) => coefficient !== 0));
}

export const plus = (a: Polynomial, b: Polynomial): Polynomial => collect([...a, ...b]);
export const minus = (a: Polynomial, b: Polynomial): Polynomial => plus(a, times(b, constantTerm(-1)));

export function times(a: Polynomial, b: Polynomial): Polynomial {
  return collect(
    [...a].flatMap(([x, m]) =>
      [...b].map(([y, n]): [string, number] => [[...factorsOf(x), ...factorsOf(y)].sort().join(JOINER), m * n]),
    ),
  );
}

export function substitute(polynomial: Polynomial, valueOf: (factor: string) => Polynomial): Polynomial {
  return [...polynomial]
    .map(([monomial, coefficient]) => factorsOf(monomial).map(valueOf).reduce(times, constantTerm(coefficient)))
    .reduce(plus, constantTerm(0));
}

export function asNumber(polynomial: Polynomial): number | undefined {
  return [...polynomial.keys()].every((monomial) => monomial === '') ? (polynomial.get('') ?? 0) : undefined;
}

/** `2*W-1`, or `2*W - 1` when `spaced`. */
export function spell(polynomial: Polynomial, spaced = false): string {
  const terms = [...polynomial].sort(
    ([x, m], [y, n]) => Number(x === '') - Number(y === '') || Math.sign(n) - Math.sign(m),
  );
  const gap = spaced ? ' ' : '';
  const text = terms.map(([monomial, coefficient], index) => {
    const factors = [
      ...(Math.abs(coefficient) === 1 && monomial !== '' ? [] : [Math.abs(coefficient)]),
      ...factorsOf(monomial),
    ];
    const sign = coefficient < 0 ? '-' : '+';
    return (index > 0 ? gap + sign + gap : sign.replace('+', '')) + factors.join('*');
  });
  return text.join('') || '0';
}

/** Undefined unless `divisor` is one term, and divides each of the others. */
export function quotient(dividend: Polynomial, divisor: Polynomial): Polynomial | undefined {
  if (divisor.size !== 1) return undefined;
  const [[monomial, scale]] = divisor;
  const terms: [string, number][] = [];
  for (const [own, coefficient] of dividend) {
    const factors = factorsOf(own);
    for (const factor of factorsOf(monomial)) {
      if (!factors.includes(factor)) return undefined;
      factors.splice(factors.indexOf(factor), 1);
    }
    if (coefficient % scale !== 0) return undefined;
    terms.push([factors.join(JOINER), coefficient / scale]);
  }
  return collect(terms);
}
