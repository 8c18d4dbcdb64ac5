import fs from 'node:fs';
import path from 'node:path';
import { Design } from '../../server/src/analysis/design';
import { answerGraphQuery } from '../../server/src/analysis/graph/answer';
import { sourcesOf } from './designs.js';

/** The top module of one file's text, or of texts by file name. */
export function moduleOf(texts, given = {}) {
  const { options, files, index } = sourcesOf(texts, given);
  return Design.open(options, files, index).top();
}

export const SAMPLES = ['examples', 'test/cases'].flatMap((folder) =>
  fs.readdirSync(folder).flatMap((name) => (/\.s?v$/.test(name) ? `${folder}/${name}` : [])),
);

export const sample = (file, options) => moduleOf({ [path.basename(file)]: fs.readFileSync(file, 'utf8') }, options);

/** A module's picture, and the queries that go with it. */
export function drawn(module, view = {}) {
  const picture = answerGraphQuery(module, { kind: 'picture', view });
  if (picture.kind !== 'picture') throw new Error(picture.reason);
  const { shape, clock, items } = picture;
  const ask = (query) => answerGraphQuery(module, { view, shape, clock, ...query });
  const indexOf = (title) => items.findIndex((item) => item.title === title);
  const steps = (...moves) => ({
    kind: 'steps',
    steps: moves.map(([title, direction]) => ({ node: items[indexOf(title)].node, direction })),
  });
  return { picture, ask, indexOf, steps };
}

/** Three adders in a row, and two registers to spread among them. */
export const CHAIN = `module chain(input clk, input [7:0] a, b, c, d, output [7:0] y);
  reg [7:0] p, q;
  wire [7:0] ab = a + b;
  wire [7:0] abc = ab ^ c;
  wire [7:0] all = abc - d;
  always @(posedge clk) begin
    p <= all;
    q <= p;
  end
  assign y = q;
endmodule
`;

/** Too large to draw at once: `count` lanes in instances, and one slow multiplier beside them. */
export const lanes = (count) => `module lane(input clk, input [7:0] x, output reg [7:0] y);
  wire [7:0] mixed = (x ^ y) & ~x;
  always @(posedge clk) y <= mixed | (x >> 1);
endmodule
module lanes(input clk, input [7:0] x, output [7:0] y, output reg [7:0] slow);
  wire [7:0] ${Array.from({ length: count }, (_, lane) => `t${lane}`).join(', ')};
  ${Array.from({ length: count }, (_, lane) => `lane u${lane}(clk, ${lane > 0 ? `t${lane - 1}` : 'x'}, t${lane});`).join('\n  ')}
  assign y = t${count - 1};
  always @(posedge clk) slow <= ((x * t0) * x + x) * t0;
endmodule
`;

/** Names that would be markup, were they not kept as text. */
export const MARKUP = {
  file: '<img src=x onerror=alert(1)> [a](b) &amp;.v',
  module: '</script><b>m</b>',
  signal: '<img/src=x/onerror=alert(1)>',
  register: '<!--**r**&lt;',
  get text() {
    return `module \\${this.module} (input clk, input [7:0] \\${this.signal} , b, output reg [7:0] y);
  reg [7:0] \\${this.register} ;
  always @(posedge clk) begin
    \\${this.register} <= \\${this.signal} * b + b;
    y <= \\${this.register} ;
  end
endmodule
`;
  },
};
