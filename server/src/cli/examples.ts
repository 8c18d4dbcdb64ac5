/** Each command's arguments, and what they do. */
export const EXAMPLES: Record<string, [args: string, effect: string][]> = {
  report: [
    ['fir.v', 'the period, and what limits it'],
    ['--period 10 -f design.f', 'fail unless the design meets 100 MHz'],
    ['--top soc rtl/*.sv board.xdc', "hold it to the board's clocks"],
    ['--workspace . rtl/soc.sv', 'find the other modules, as the editor does'],
    ['--format sarif > timing.sarif', 'the project of hdl-retime.json, for code review'],
  ],
  retime: [
    ['fir.v', 'the diff that makes it fastest'],
    ['--period 8 --write fir.v', 'meet 8 ns with the fewest registers'],
    ['--minimize registers fir.v', "save registers at today's period"],
  ],
  pipeline: [
    ['--stages 2 mac.v', 'add two stages where they help most'],
    ['--period 6 --write mac.v', 'add the fewest stages that meet 6 ns'],
  ],
  cslow: [['--factor 2 iir.v', 'run two streams through one faster loop']],
  unfold: [['--factor 8 crc.v', 'add a module that takes 8 samples a cycle']],
  systolic: [['queue.v', 'make an array of cells systolic']],
  flatten: [['crc.v', 'turn a chain of XORs into balanced trees']],
  precompute: [['counter.v', "keep a loop's comparison in a register"]],
  check: [
    ['--old fir.v --new edited.v', 'prove that an edit changes no output'],
    ['--old <(git show HEAD:./fir.v) --new fir.v', 'the same, against the last commit'],
  ],
  measure: [
    ['fir.v', 'the real period, from Yosys and nextpnr'],
    ['--retime --seeds 3 fir.v', 'the same, before and after retiming'],
  ],
  calibrate: [['--liberty cells.lib -o cells.json', 'make a target for your own cell library']],
  lsp: [['--stdio', 'serve any editor']],
};
