import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of server/src that each may import, besides itself and `support`. Data flows down this table. */
const MAY_IMPORT = {
  support: [],
  protocol: [],
  project: [],
  syntax: [],
  circuit: [],
  elaborate: ['syntax', 'circuit'],
  logic: ['circuit'],
  timing: ['circuit', 'logic'],
  measure: ['project', 'circuit', 'logic', 'timing'],
  retime: [],
  moves: ['project', 'circuit', 'timing', 'retime'],
  verify: ['circuit', 'logic'],
  rewrite: ['project', 'syntax', 'circuit', 'elaborate', 'timing', 'retime', 'moves'],
  transform: ['project', 'syntax', 'circuit', 'elaborate', 'timing', 'retime', 'moves', 'rewrite'],
  analysis: [
    'protocol',
    'project',
    'syntax',
    'circuit',
    'elaborate',
    'timing',
    'measure',
    'retime',
    'moves',
    'verify',
    'rewrite',
    'transform',
  ],
  lsp: ['protocol', 'project', 'analysis'],
  cli: ['protocol', 'project', 'analysis', 'lsp'],
};

const forbid = (files, regex, message) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

const layering = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const others = Object.keys(MAY_IMPORT).filter((each) => ![folder, 'support', ...allowed].includes(each));
  return forbid(
    `server/src/${folder}/**`,
    `^(\\.\\./)+(${others.join('|')})/`,
    'Imports run one way; see docs/architecture.md.',
  );
});

export default typescript.config(
  { ignores: ['dist', '.editor', '.vscode-test'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, linterOptions: { noInlineConfig: true } },
  { files: ['test/editor/**'], languageOptions: { globals: { ...globals.mocha, ...globals.browser } } },
  { files: ['test/graph/**', 'test/support/graphPage.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  layering,
  forbid('{client,media}/**', 'server/src/(?!protocol/)', 'The editor knows the server by its protocol alone.'),
);
