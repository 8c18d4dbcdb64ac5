import type { Guard, Node } from '../../circuit/circuit';
import { buffer, WHILE_LOW, type LogicCell, type OpaqueCell } from './cell';

/** SB_DFF, then N for the falling edge, E for an enable, and SR or SS for a synchronous control, R or S for the other. */
function flipFlop(falling: string, enable: string, control: string): [string, LogicCell] {
  const port = control.slice(-1);
  const build: LogicCell['build'] = (cell) => {
    const controls: [Node, Guard][] = enable ? [[cell.input('E', 1n), WHILE_LOW]] : [];
    const guard = { activeHigh: true, async: control.length === 1, value: BigInt(port === 'S') };
    // A synchronous control acts only while the flip-flop is enabled.
    if (port) controls.splice(guard.async ? 0 : 1, 0, [cell.input(port), guard]);
    cell.output('Q', cell.flipFlop(cell.input('D'), cell.input('C'), !falling, controls, 0n));
  };
  return [
    `SB_DFF${falling}${enable}${control}`,
    { ports: ['Q', 'C', enable, port, 'D'].filter(Boolean).join(' '), build },
  ];
}

export const ICE40_LOGIC: Record<string, LogicCell> = {
  ...Object.fromEntries(
    ['', 'N'].flatMap((falling) =>
      ['', 'E'].flatMap((enable) => ['', 'SR', 'R', 'SS', 'S'].map((control) => flipFlop(falling, enable, control))),
    ),
  ),
  SB_LUT4: {
    ports: 'O I0 I1 I2 I3',
    build: (cell) => cell.output('O', cell.lookUp(cell.parameter('LUT_INIT'), ['I0', 'I1', 'I2', 'I3'])),
  },
  SB_CARRY: {
    ports: 'CO I0 I1 CI',
    build(cell) {
      const [a, b] = [cell.input('I0'), cell.input('I1')];
      cell.output('CO', cell.gate('mux', cell.gate('xor', a, b), cell.input('CI'), a));
    },
  },
  SB_GB: buffer(
    'GLOBAL_BUFFER_OUTPUT',
    'USER_SIGNAL_TO_GLOBAL_BUFFER',
    'USER_SIGNAL_TO_GLOBAL_BUFFER GLOBAL_BUFFER_OUTPUT',
  ),
};

export const ICE40_OPAQUE: OpaqueCell[] = [
  { names: /^SB_(IO|GB_IO|IO_I3C)$/, outputs: /^(D_IN_[01]|GLOBAL_BUFFER_OUTPUT)$/, inouts: /^PACKAGE_PIN$/ },
  { names: /^SB_IO_OD$/, outputs: /^DIN[01]$/, inouts: /^PACKAGEPIN$/ },
  { names: /^SB_PLL40_(CORE|PAD|2_PAD|2F_CORE|2F_PAD)$/, outputs: /^(PLLOUT\w+|LOCK|SDO)$/ },
  { names: /^SB_[HL]FOSC$/, outputs: /^CLK[HL]F$/ },
  { names: /^SB_RAM40_4K(NR)?(NW)?$/, outputs: /^RDATA$/ },
  { names: /^SB_SPRAM256KA$/, outputs: /^DATAOUT$/ },
  { names: /^SB_MAC16$/, outputs: /^(O|CO|ACCUMCO|SIGNEXTOUT)$/ },
  { names: /^SB_(RGBA?_DRV|LED_DRV_CUR|LEDDA_IP)$/, outputs: /^(RGB\d|LEDPU|PWMOUT\d|LEDDON)$/ },
  { names: /^SB_(I2C|SPI)$/, outputs: /^(SBDATO\d|SBACKO|(I2C|SPI)(IRQ|WKUP)|(SCL|SDA|S|M|SCK)OE?|MCSNOE?\d)$/ },
  { names: /^SB_(WARMBOOT|FILTER_50NS)$/, outputs: /^FILTEROUT$/ },
];
