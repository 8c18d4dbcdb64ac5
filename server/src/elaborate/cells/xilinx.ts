import { concat, createNode, slice } from '../../circuit/build';
import type { Guard, Node } from '../../circuit/circuit';
import { buffer, WHILE_LOW, type Cell, type LogicCell, type OpaqueCell } from './cell';

const CONTROLS: Record<string, Guard> = {
  R: { activeHigh: true, async: false, value: 0n },
  S: { activeHigh: true, async: false, value: 1n },
  CLR: { activeHigh: true, async: true, value: 0n },
  PRE: { activeHigh: true, async: true, value: 1n },
};

/** The name with `_1` after it is the same flip-flop on the falling edge. */
function flipFlops(name: string, ports: string): [string, LogicCell][] {
  const port = ports.split(' ').find((each) => each in CONTROLS);
  const builder = (risingEdge: boolean) => (cell: Cell) => {
    const controls: [Node, Guard][] = [[cell.input('CE', 1n), WHILE_LOW]];
    if (port) controls.unshift([cell.input(port), CONTROLS[port]]);
    const initial = cell.parameter('INIT', port ? CONTROLS[port].value : 0n);
    cell.output('Q', cell.flipFlop(cell.input('D'), cell.input('C'), risingEdge, controls, initial));
  };
  return [
    [name, { ports, build: builder(true) }],
    [`${name}_1`, { ports, build: builder(false) }],
  ];
}

function latch(ports: string, port: 'CLR' | 'PRE'): LogicCell {
  const build = (cell: Cell): void => {
    const forced = CONTROLS[port].value ?? 0n;
    const held = createNode('latch', 1, [], cell.implied, { name: `${cell.name}.Q` });
    // A latch node powers up as zero, so for any other start it holds the inverse.
    const flip = (node: Node): Node => (cell.parameter('INIT', forced) & 1n ? cell.gate('not', node) : node);
    const q = flip(held);
    const opens = cell.gate('and', cell.input('G'), cell.input('GE', 1n));
    held.inputs = [flip(cell.gate('mux', cell.input(port), cell.constant(forced), opens, cell.input('D'), q))];
    cell.output('Q', q);
  };
  return { ports, build };
}

const lutInputs = (count: number): string[] => Array.from({ length: count }, (_, index) => `I${index}`);

function lut(count: number): LogicCell {
  const inputs = lutInputs(count);
  return {
    ports: `O ${inputs.join(' ')}`,
    build: (cell) => cell.output('O', cell.lookUp(cell.parameter('INIT'), inputs)),
  };
}

function carryChain(cell: Cell, width: number, carryInto: (bit: number, below: Node | undefined) => Node): void {
  const [selects, generated] = ['S', 'DI'].map((port) => cell.input(port, 0n, width));
  const sums: Node[] = [];
  const carries: Node[] = [];
  for (let bit = 0; bit < width; bit++) {
    const [select, data] = [selects, generated].map((bits) => slice(bits, bit, 1, cell.implied));
    const carry = carryInto(bit, carries.at(-1));
    sums.push(cell.gate('xor', select, carry));
    carries.push(cell.gate('mux', select, carry, data));
  }
  cell.output('O', concat(sums, cell.implied));
  cell.output('CO', concat(carries, cell.implied));
}

const WIDE_MUX: LogicCell = {
  ports: 'O I0 I1 S',
  build: (cell) => cell.output('O', cell.gate('mux', cell.input('S'), cell.input('I1'), cell.input('I0'))),
};

const each = (names: string, cell: LogicCell): [string, LogicCell][] => names.split(' ').map((name) => [name, cell]);

export const XILINX_LOGIC: Record<string, LogicCell> = {
  ...Object.fromEntries([
    ...Object.entries({
      ...{ FD: 'Q C D', FDE: 'Q C CE D', FDR: 'Q C D R', FDS: 'Q C D S', FDC: 'Q C CLR D', FDP: 'Q C D PRE' },
      ...{ FDRE: 'Q C CE D R', FDSE: 'Q C CE D S', FDCE: 'Q C CE CLR D', FDPE: 'Q C CE D PRE' },
    }).flatMap(([name, ports]) => flipFlops(name, ports)),
    ...[1, 2, 3, 4, 5, 6].map((count): [string, LogicCell] => [`LUT${count}`, lut(count)]),
    ...each('MUXF5 MUXF6 MUXF7 MUXF8 MUXF9', WIDE_MUX),
    ...each('BUF BUFG BUFGP BUFH BUFIO BUFMR IBUF IBUFG OBUF', buffer('O', 'I')),
    ...each('IBUFDS IBUFGDS', buffer('O', 'I', 'O I IB')),
  ]),
  LDCE: latch('Q CLR D G GE', 'CLR'),
  LDPE: latch('Q D G GE PRE', 'PRE'),
  LUT6_2: {
    ports: `O6 O5 ${lutInputs(6).join(' ')}`,
    build(cell) {
      for (const count of [5, 6]) cell.output(`O${count}`, cell.lookUp(cell.parameter('INIT'), lutInputs(count)));
    },
  },
  CARRY4: {
    ports: 'CO O CI CYINIT DI S',
    build: (cell) =>
      carryChain(cell, 4, (_, below) => below ?? cell.gate('or', cell.input('CI'), cell.input('CYINIT'))),
  },
  CARRY8: {
    ports: 'CO O CI CI_TOP DI S',
    build: (cell) =>
      carryChain(cell, 8, (bit, below) =>
        bit === 4 && cell.text('CARRY_TYPE') === 'DUAL_CY4' ? cell.input('CI_TOP') : (below ?? cell.input('CI')),
      ),
  },
  MUXCY: {
    ports: 'O CI DI S',
    build: (cell) => cell.output('O', cell.gate('mux', cell.input('S'), cell.input('CI'), cell.input('DI'))),
  },
  XORCY: { ports: 'O CI LI', build: (cell) => cell.output('O', cell.gate('xor', cell.input('CI'), cell.input('LI'))) },
  INV: { ports: 'O I', build: (cell) => cell.output('O', cell.gate('not', cell.input('I'))) },
  GND: { ports: 'G', build: (cell) => cell.output('G', cell.constant(0n)) },
  VCC: { ports: 'P', build: (cell) => cell.output('P', cell.constant(1n)) },
  OBUFDS: {
    ports: 'O OB I',
    build(cell) {
      const value = cell.input('I');
      cell.output('O', value);
      cell.output('OB', cell.gate('not', value));
    },
  },
  OBUFT: { ports: 'O I T', build: (cell) => cell.output('O', cell.input('I'), cell.input('T')) },
  IOBUF: {
    ports: 'O IO I T',
    build(cell) {
      cell.output('IO', cell.input('I'), cell.input('T'));
      cell.output('O', cell.input('IO'));
    },
  },
};

export const XILINX_OPAQUE: OpaqueCell[] = [
  {
    names: /^((PLL|MMCM)(E[234])?_(BASE|ADV)|DCM_SP)$/,
    outputs:
      /^(CLK(FB)?OUT(?!PHYEN)\w*|CLK(FB|IN)STOPPED|CLKFBDCM|CLK(\d\w*|DV|FX|FX180)|LOCKED|DO|DRDY|PSDONE|CDDCDONE|STATUS)$/,
  },
  { names: /^(BUFG(CE|CE_1|CE_DIV|CTRL|MUX|MUX_1|MUX_CTRL)|BUFHCE|BUFMRCE|BUFR|OBUFTDS|ICAPE2)$/, outputs: /^OB?$/ },
  { names: /^IOBUFDS$/, outputs: /^O$/, inouts: /^IOB?$/ },
  { names: /^(RAM\d+(X1[SD]|M)|ROM\d+X1)$/, outputs: /^(O|[DS]PO|DO[A-D])$/ },
  { names: /^(SRLC?16E?|SRLC32E|[IO]DDR2?)$/, outputs: /^Q\d*$/ },
  {
    names: /^(RAMB(18|36)E[12]|FIFO(18|36)E1)$/,
    outputs:
      /^(DO|DOP|DOP?[AB]DOP?|DOUT\w+|CAS(CADE|D)?OUT\w+|[SD]BITERR|ECCPARITY|RDADDRECC|(ALMOST)?(EMPTY|FULL)|(RD|WR)(COUNT|ERR))$/,
  },
  { names: /^DSP48(A1|E1|E2)$/, outputs: /^([MP]|\w+OUTF?|(OVER|UNDER)FLOW|PATTERNB?DETECT)$/ },
  { names: /^ISERDESE2$/, outputs: /^(O|Q\d|SHIFTOUT[12])$/ },
  { names: /^OSERDESE2$/, outputs: /^(SHIFTOUT[12]|[OT](Q|FB)|TBYTEOUT)$/ },
  { names: /^([IO]DELAYE2|IDELAYCTRL)$/, outputs: /^(CNTVALUEOUT|DATAOUT|RDY)$/ },
  { names: /^(STARTUPE2|DNA_PORT)$/, outputs: /^(CFGM?CLK|EOS|PREQ|DOUT)$/ },
  { names: /^BSCANE2$/, outputs: /^(CAPTURE|DRCK|RESET|RUNTEST|SEL|SHIFT|TCK|TDI|TMS|UPDATE)$/ },
  { names: /^XADC$/, outputs: /^(BUSY|DRDY|EO[CS]|JTAG\w+|OT|DO|ALM|CHANNEL|MUXADDR)$/ },
];
