import { groupBy } from '../../support/collections';
import type { FreshNames } from '../writing/freshNames';
import { filled } from '../writing/layout';
import type { Form } from './bitAlgebra';
import { networkOf, type Term, type XorNetwork } from './xorNetwork';

/** Writes sums as Verilog. Terms that are used twice get a wire each, which simulates faster than a vector. */
export class NetworkText {
  readonly network: XorNetwork;
  /** The declarations and equations of the shared terms. */
  readonly sharedLines: string[] = [];
  private readonly named = new Map<Term, string>();

  constructor(
    forms: Form[],
    private readonly nameOf: (variable: number) => string,
    base: string,
    names: FreshNames,
    private readonly step: string,
  ) {
    this.network = networkOf(forms);
    const { roots, gates } = this.network;
    const uses = groupBy(
      [
        ...forms.map((form) => roots.get(form & ~1n)),
        ...gates.flatMap((gate) => ('operands' in gate ? gate.operands : [])),
      ],
      (term) => term,
    );
    const shared = gates.filter((gate) => (uses.get(gate)?.length ?? 0) > 1).sort((a, b) => a.depth - b.depth);
    for (const [level, terms] of [...groupBy(shared, ({ depth }) => depth).values()].entries()) {
      const wires = terms.map((_, at) => names.take(`${base}_xor${level + 1}_${at}`));
      const column = wires[wires.length - 1].length;
      this.sharedLines.push(...terms.map((term, at) => `wire ${wires[at].padEnd(column)} = ${this.spell(term)};`), '');
      terms.forEach((term, at) => this.named.set(term, wires[at]));
    }
  }

  /** One of the sums. */
  expression(form: Form): string {
    const root = this.network.roots.get(form & ~1n);
    if (!root) return `1'b${form}`;
    return form & 1n ? `~${this.operand(root)}` : this.spell(root);
  }

  /** Drives a vector with some of the sums, the lowest bit first. */
  equations(name: string, forms: Form[]): string[] {
    return this.assignments(
      name,
      forms.map((form) => this.expression(form)),
    );
  }

  private assignments(name: string, values: string[]): string[] {
    if (values.length === 1) return [`assign ${name} = ${values[0]};`];
    const isWiring = (value: string): boolean => !value.includes('^');
    const column = `${name}[${values.length - 1}]`.length;
    const lines: string[] = [];
    for (let low = 0, high = 0; low < values.length; low = ++high) {
      while (high + 1 < values.length && isWiring(values[low]) && isWiring(values[high + 1])) high++;
      if (high === low) lines.push(`assign ${`${name}[${low}]`.padEnd(column)} = ${values[low]};`);
      else
        lines.push(
          ...filled(`assign ${name}[${high}:${low}] = {`, values.slice(low, high + 1).reverse(), '};', this.step),
        );
    }
    return lines;
  }

  private spell(term: Term): string {
    if ('variable' in term) return this.nameOf(term.variable);
    return this.named.get(term) ?? term.operands.map((operand) => this.operand(operand)).join(' ^ ');
  }

  private operand(term: Term): string {
    return 'variable' in term || this.named.has(term) ? this.spell(term) : `(${this.spell(term)})`;
  }
}
