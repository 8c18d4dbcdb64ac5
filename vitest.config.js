import { defineConfig } from 'vitest/config';

/** Tests named *.tools.test.js need Icarus, Verilator, Yosys, nextpnr or OpenSTA on the PATH. */
const TOOLS = 'test/**/*.tools.test.js';

export default defineConfig({
  test: {
    // By default one core is left idle, which on a small machine is half of them.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.js'],
          exclude: [TOOLS, 'test/editor/**'],
          testTimeout: 120_000,
        },
      },
      { test: { name: 'tools', include: [TOOLS], testTimeout: 600_000 } },
    ],
  },
});
