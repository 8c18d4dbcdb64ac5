const WIDTHS = [1, 1, 2, 3, 4, 5, 7, 8, 8, 12, 16, 17, 31, 32, 33, 53, 64, 65, 100];
const BINARY = '+ - * & | ^ ~^ + - == != === !== < <= > >= && || << >> <<< >>>'.split(' ');
const UNARY = '+ - ~ ! & | ^ ~& ~| ~^'.split(' ');

/** A combinational module with `count` outputs of mixed width and sign. Nothing in it can give x. */
export function randomExpressionModule(random, count, { power = true } = {}) {
  const inputs = Array.from({ length: 14 }, (_, index) => {
    const width = random.pick(WIDTHS);
    const low = random.pick([0, 0, 0, 3]);
    return { name: `i${index}`, width, low, ascending: random.chance(0.15), signed: random.chance(0.55) };
  });
  const rangeOf = ({ ascending }, low, high) => (ascending ? `[${low}:${high}]` : `[${high}:${low}]`);

  const sized = () => {
    const width = random.pick(WIDTHS);
    return `${width}'${random.chance(0.5) ? 's' : ''}h${random.awkwardBits(width).toString(16)}`;
  };
  const select = () => {
    const input = random.pick(inputs);
    const low = input.low + random.below(input.width);
    const high = random.between(low, input.low + input.width - 1);
    if (high - low >= 4 && random.chance(0.5)) {
      const index = `{${random.pick(inputs).name} != 0, ^${random.pick(inputs).name}}`;
      return `${input.name}[${random.pick([`${low} + ${index} +: `, `${high} - ${index} -: `])}${high - low - 2}]`;
    }
    return random.chance(0.3) ? `${input.name}[${low}]` : input.name + rangeOf(input, low, high);
  };
  const leaf = (mustBeSized) => {
    const kind = random.below(10);
    if (kind < 6) return random.pick(inputs).name;
    if (kind < 8) return select();
    return kind < 9 || mustBeSized ? sized() : String(random.below(300));
  };
  const expression = (depth, mustBeSized = false) => {
    if (depth === 0) return leaf(mustBeSized);
    const inner = (sizedToo = mustBeSized) => expression(random.below(depth), sizedToo);
    const kind = random.below(20);
    if (kind < 9) return `(${inner()} ${random.pick(BINARY)} ${inner()})`;
    if (kind < 11) return `(${inner()} ${random.pick(BINARY)} ${inner()} ${random.pick(BINARY)} ${inner()})`;
    if (kind < 13) return `(${random.pick(UNARY)}(${inner()}))`;
    if (kind < 15) return `(${inner()} ? ${inner()} : ${inner()})`;
    if (kind < 16) return `{${inner(true)}, ${inner(true)}}`;
    if (kind < 17) return `{${random.between(1, 3)}{${inner(true)}}}`;
    if (kind < 18) return `${random.pick(['$signed', '$unsigned'])}(${inner()})`;
    // The divisor is never 0, which gives x, nor 1, by which Icarus 11 divides wide values wrongly.
    if (kind < 19 || !power) return `(${inner()} ${random.pick(['/', '%'])} (${inner()} | 3'sd3))`;
    return `(${inner()} ** ${random.pick(["2'd2", "2'd3", "3'sd2", `(|${random.pick(inputs).name})`])})`;
  };

  const outputs = Array.from({ length: count }, (_, index) => ({
    name: `o${index}`,
    width: random.pick(WIDTHS),
    text: expression(random.between(1, 4)),
  }));
  const ports = [
    ...inputs.map(
      (each) =>
        `input ${each.signed ? 'signed ' : ''}${rangeOf(each, each.low, each.low + each.width - 1)} ${each.name}`,
    ),
    ...outputs.map(({ name, width }) => `output [${width - 1}:0] ${name}`),
  ];
  const body = outputs.map(({ name, text }) => `  assign ${name} = ${text};\n`).join('');
  return { text: `module top(\n  ${ports.join(',\n  ')}\n);\n${body}endmodule\n`, inputs, outputs };
}
