/** The entry for `key`, made on first use. */
export function entryOf<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => NoInfer<V>,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  entryOf(map, key, () => []).push(value);
}

export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

export function sumOf<T>(values: Iterable<T>, measure: (value: T) => number): number {
  let sum = 0;
  for (const value of values) sum += measure(value);
  return sum;
}

/** The first value with the largest measure. */
export function largest<T>(values: Iterable<T>, measure: (value: T) => number): T | undefined {
  let best: T | undefined;
  let bestMeasure = -Infinity;
  for (const value of values) {
    const candidate = measure(value);
    if (best === undefined || candidate > bestMeasure) [best, bestMeasure] = [value, candidate];
  }
  return best;
}

/** Disjoint sets of the integers below `size`. */
export class Partition {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = new Int32Array(size);
    for (let member = 0; member < size; member++) this.parent[member] = member;
  }

  find(member: number): number {
    const { parent } = this;
    while (parent[member] !== member) member = parent[member] = parent[parent[member]];
    return member;
  }

  /** The smallest member names the joined set. */
  join(a: number, b: number): void {
    const [rootA, rootB] = [this.find(a), this.find(b)];
    this.parent[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
  }
}

/** A value that is worked out on first use. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}
