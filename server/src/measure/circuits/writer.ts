export interface Signal {
  name: string;
  width: number;
}

/** Writes one module at random. The same seed gives the same text. */
export class ModuleWriter {
  private readonly ports = ['input clk', 'input rst'];
  private readonly lines: string[] = [];
  private names = 0;

  constructor(private state: number) {}

  /** Lehmer's generator, scrambled so that neighbouring seeds share nothing. */
  below(limit: number): number {
    this.state = (this.state * 48271 + 11) % 2147483647;
    const scrambled = Math.imul(this.state ^ (this.state >>> 13), 0x5bd1e995) >>> 0;
    return Math.floor((scrambled / 2 ** 32) * limit);
  }

  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<T>(values: readonly T[]): T {
    return values[this.below(values.length)];
  }

  constant(width: number): string {
    return `${width}'b${times(width, () => this.below(2)).join('')}`;
  }

  /** Some neighbouring bits of a signal, or all that it has. */
  part({ name, width }: Signal, wanted: number): string {
    const low = this.below(Math.max(1, width - wanted + 1));
    return wanted >= width ? name : wanted === 1 ? `${name}[${low}]` : `${name}[${low + wanted - 1}:${low}]`;
  }

  line(text: string): void {
    this.lines.push(`  ${text}`);
  }

  fresh(width: number): Signal {
    return { name: `s${this.names++}`, width };
  }

  input(width: number): Signal {
    const signal = this.fresh(width);
    this.ports.push(`input [${width - 1}:0] ${signal.name}`);
    return signal;
  }

  output(value: Signal): void {
    const { name, width } = this.fresh(value.width);
    this.ports.push(`output [${width - 1}:0] ${name}`);
    this.line(`assign ${name} = ${value.name};`);
  }

  wire(width: number, value: string): Signal {
    const signal = this.fresh(width);
    this.line(`wire [${width - 1}:0] ${signal.name} = ${value};`);
    return signal;
  }

  variable(width: number): Signal {
    const signal = this.fresh(width);
    this.line(`reg [${width - 1}:0] ${signal.name};`);
    return signal;
  }

  clocked(statement: string): void {
    this.line(`always @(posedge clk) ${statement}`);
  }

  text(top: string): string {
    return `module ${top}(${this.ports.join(', ')});\n${this.lines.join('\n')}\nendmodule\n`;
  }
}

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
