import type { Bit, NetlistModule } from './netlist';
import { MeasureError } from './tools';

/** The design's name as a module, and as an instance. */
export const DUT = 'dut';

/** The harness's register for the design's outputs, and for its inputs. */
export const OUTPUT_REGISTER = 'held';
export const INPUT_REGISTER = 'ins';

export interface Harness {
  text: string;
  /** For each bit of the harness's two registers, the port that it faces. */
  ports: Record<typeof INPUT_REGISTER | typeof OUTPUT_REGISTER, string[]>;
}

/**
 * Puts a register at each of the design's ports, and shifts them in and out through one pin each, so that any number
 * of ports fits a chip. All clocks become one, and asynchronous resets come from a pin, which is not timed.
 */
export function harnessFor(module: NetlistModule): Harness {
  const cells = Object.values(module.cells).flatMap((cell) => cell ?? []);
  const netsAt = (pin: string): Set<Bit> => new Set(cells.flatMap(({ connections }) => connections[pin] ?? []));
  const clocks = new Set<Bit>([...netsAt('CLK'), ...netsAt('WR_CLK')].filter((bit) => typeof bit === 'number'));
  const resets = netsAt('ARST');
  const polarities = cells.flatMap(({ parameters }) => parameters.CLK_POLARITY ?? []);
  const edge = polarities.length > 0 && polarities.every((bits) => !bits.includes('1')) ? 'negedge' : 'posedge';

  const ports: Harness['ports'] = { [INPUT_REGISTER]: [], [OUTPUT_REGISTER]: [] };
  const pins = Object.entries(module.ports).flatMap(([name, { direction, bits }]) => {
    if (direction === 'inout') return [];
    const faced = ports[direction === 'input' ? INPUT_REGISTER : OUTPUT_REGISTER];
    const nets = bits.map((bit) => {
      if (direction === 'output') return `outs[${faced.push(name) - 1}]`;
      return clocks.has(bit) ? 'clk' : resets.has(bit) ? 'arst' : `${INPUT_REGISTER}[${faced.push(name) - 1}]`;
    });
    return `.\\${name} ({${nets.reverse().join(', ')}})`;
  });
  const lastOutput = ports[OUTPUT_REGISTER].length - 1;
  if (lastOutput < 0) throw new MeasureError('The module has no output, so synthesis would leave nothing to measure.');
  const text = `module harness(input clk, input arst, input si, output so);
  reg [${ports[INPUT_REGISTER].length}:0] ${INPUT_REGISTER};
  wire [${lastOutput}:0] outs;
  reg [${lastOutput}:0] ${OUTPUT_REGISTER}, folded;
  always @(${edge} clk) begin
    ${INPUT_REGISTER} <= {${INPUT_REGISTER}, si};
    ${OUTPUT_REGISTER} <= outs;
    folded <= (folded << 1) ^ ${OUTPUT_REGISTER};
  end
  assign so = folded[${lastOutput}];
  ${DUT} ${DUT}(${pins.join(', ')});
endmodule
`;
  return { text, ports };
}
