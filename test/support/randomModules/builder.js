/** A module as it is being made up: its habits, its text so far, and the signals that carry its data. */
export class Builder {
  declarations = [];
  items = [];
  /** Modules and macros that stand before it. */
  preamble = new Set();
  parameters;
  inputs = [];
  live = [];
  styles = [];
  #count = 0;

  constructor(random) {
    this.random = random;
    this.isModern = random.chance(0.3);
    this.parameters = random.chance(0.7) ? { W: random.between(3, 5) } : {};
    this.reset = random.pick(['none', 'none', 'first', 'first', 'last', 'async']);
    this.enable = random.chance(0.4) ? 'en' : undefined;
    this.hasInitialValues = random.chance(0.3);
    this.load = random.chance(0.1) ? '<= #1' : '<=';
    this.suffix = random.pick(['', '_q', '_r', '_reg']);
    this.comb = this.isModern ? 'always_comb' : random.pick(['always @*', 'always @(*)']);
    for (let count = random.between(2, 3); count > 0; count--) this.live.push(this.input());
  }

  name(stem) {
    return `${stem}${this.#count++}`;
  }

  type() {
    const { random } = this;
    const high =
      this.parameters.W && random.chance(0.8) ? random.pick(['W-1', 'W-1', 'W', 'W+1']) : random.between(1, 5);
    const width = typeof high === 'number' ? String(high + 1) : { 'W-1': 'W', W: 'W+1', 'W+1': 'W+2' }[high];
    const signed = random.chance(0.25);
    return { signed, high, width, text: `${signed ? 'signed ' : ''}[${high}:0]` };
  }

  input() {
    const signal = { name: this.name('in'), type: this.type() };
    this.inputs.push(signal);
    return signal;
  }

  declare(kind, name, type, rest = '') {
    this.declarations.push(`${this.isModern ? 'logic' : kind} ${type.text} ${name}${rest};`);
    return { name, type };
  }

  constant() {
    const { random } = this;
    return random.pick(['0', '0', '0', '1', '2', "2'd3", ...(this.parameters.W ? ["{W{1'b1}}", 'W'] : [])]);
  }

  /** The class of the next registers: mostly the module's own. */
  registerClass() {
    const { random } = this;
    const isOdd = random.chance(0.12);
    return {
      reset: isOdd && random.chance(0.5) ? 'none' : this.reset,
      enable: isOdd && random.chance(0.6) ? random.pick(['sel[0]', undefined]) : this.enable,
    };
  }

  register(type, stem = 'r') {
    return this.declare(
      'reg',
      this.name(stem) + this.suffix,
      type,
      this.hasInitialValues ? ` = ${this.constant()}` : '',
    );
  }

  operand(signals) {
    const { random } = this;
    const { name, type } = random.pick(signals);
    if (random.chance(0.1))
      return random.pick([`${name}[1:0]`, `${name}[${type.high}]`, `{${name}[0], ${name}[1]}`, `$signed(${name})`]);
    return random.chance(0.08) ? random.pick(['1', "3'd5", "3'sd2"]) : name;
  }

  expression(signals, depth = this.random.between(1, 2)) {
    const { random } = this;
    if (depth === 0) return this.operand(signals);
    const part = () => {
      const own = random.below(depth);
      return own === 0 ? this.operand(signals) : `(${this.expression(signals, own)})`;
    };
    const first = depth > 1 ? `(${this.expression(signals, depth - 1)})` : random.pick(signals).name;
    if (random.chance(0.2)) return `${this.condition(signals)} ? ${first} : ${part()}`;
    if (random.chance(0.12))
      return `${random.pick(['~', '-'])}${first} ${random.pick(['>> 1', '>>> 1', '<< 1', '+ 1'])}`;
    return `${first} ${random.pick(['+', '+', '+', '-', '-', '*', '^', '&', '|'])} ${part()}`;
  }

  condition(signals) {
    const { random } = this;
    return `${random.pick(signals).name} ${random.pick(['<', '>', '>=', '==', '!='])} ${this.operand(signals)}`;
  }

  /** A clocked process. `resets` and `loads` are lines. */
  clocked(resets, loads, { reset, enable } = this.registerClass()) {
    const hasReset = reset !== 'none' && resets.length > 0;
    const head = `${this.isModern ? 'always_ff' : 'always'} @(posedge clk${reset === 'async' && hasReset ? ' or negedge rst_n' : ''})`;
    const enabled = enable ? block(`if (${enable})`, loads) : loads;
    if (!hasReset) return block(head, enabled);
    if (reset === 'last') return block(head, [...enabled, ...block('if (rst)', resets)]);
    const otherwise = block(enable ? `end else if (${enable})` : 'end else', loads);
    return block(head, [...block(reset === 'async' ? 'if (!rst_n)' : 'if (rst)', resets).slice(0, -1), ...otherwise]);
  }

  resetsOf(registers) {
    return registers.map(({ name }) => `${name} ${this.load} ${this.constant()};`);
  }

  add(lines) {
    this.items.push(lines);
  }
}

export const indented = (lines) => lines.map((line) => `    ${line}`);
export const block = (head, lines) => [`${head} begin`, ...indented(lines), 'end'];
