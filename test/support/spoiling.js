/** The slips that people make when they move registers. Each gives every text that has it once. */
const replacements = (text, pattern, replace) =>
  [...text.matchAll(pattern)].map(
    (match) => text.slice(0, match.index) + replace(...match) + text.slice(match.index + match[0].length),
  );

const DELAY = String.raw`(?:#\d+\s+)?`;

export const SLIPS = {
  'reset value': (text) =>
    replacements(
      text,
      new RegExp(String.raw`(<=\s*${DELAY})((?:\d*'s?[bdh]?[\da-f_]+|[^;a-z<\n])+);`, 'g'),
      (_, start, value) => `${start}(${value}) ^ 1'b1;`,
    ),
  width: (text) =>
    replacements(
      text,
      /^(\s*(?:reg|logic)\s+(?:signed\s+)?\[)([^:\]]*[^0:\]][^:\]]*):0\]/gm,
      (_, start, high) => `${start}${high}-1:0]`,
    ),
  sign: (text) =>
    replacements(text, /^(\s*(?:reg|logic|wire)\s+)(signed\s+)?(?=\[)/gm, (_, start, signed) =>
      signed ? start : `${start}signed `,
    ),
  enable: (text) => replacements(text, /\bif \((?:en\w*|ce\w*|\w*valid\w*)\)/g, () => "if (1'b1)"),
  'lost register': (text) =>
    [...text.matchAll(new RegExp(String.raw`\b(\w+)\s*<=\s*${DELAY}([a-z]\w*);`, 'g'))].flatMap(([, name, data]) =>
      replacements(
        text,
        new RegExp(String.raw`(?<=(?:assign \w+ =|<=|wire [^;=]*=)[^;\n]*)\b${name}\b`, 'g'),
        () => data,
      ),
    ),
};

/** Undefined where the text has no place for that slip. The result may happen to behave as before. */
export const spoiled = (text, slip, random) => random.pick(SLIPS[slip](text));

/** An edit with each slip that it has a place for, in up to `each` places. */
export function spoilsOf({ before, after }, random, each = 1) {
  const texts = Object.keys(SLIPS).flatMap((slip) =>
    Array.from({ length: each }, () => [spoiled(after, slip, random), slip]),
  );
  return [...new Map(texts)].flatMap(([text, slip]) => (text ? [{ before, after: text, slip }] : []));
}
