import { clockOf, dataOf, guardConditionsOf, registersOf, type Node } from '../../circuit/circuit';
import type { Timing } from '../../timing/timing';

export interface Crossing {
  /** The register that receives it. */
  register: Node;
  from: string;
  to: string;
}

/** One for each register and each other clock that it takes a value from. */
export function crossingsOf({ circuit, domains }: Timing): Crossing[] {
  if (domains.all.length < 2) return [];
  return registersOf(circuit).flatMap((register) => {
    const own = domains.ofClock(clockOf(register));
    const senders = [dataOf(register), ...guardConditionsOf(register)].flatMap((input) => domains.launching(input));
    return [...new Set(senders)].flatMap((domain) =>
      domain === own ? [] : [{ register, from: domain.name, to: own.name }],
    );
  });
}
