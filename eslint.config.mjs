import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const FEATURES = [
  'inline',
  'trust',
  'scrub',
  'checkpoints',
  'autosave',
  'recovery',
  'attachments',
  'reports',
  'compare',
  'outsidechanges',
  'cli'
];

const forbid = (folder, group, message) => ({
  files: [`src/${folder}/**`],
  ignores: ['**/__tests__/**'],
  rules: {
    'no-restricted-imports': ['error', { patterns: [{ group, message }] }]
  }
});
const folders = names => names.map(name => `../**/${name}/*`);
// core/ has folders that are named after features.
const featuresBut = own => [
  ...folders(FEATURES.filter(name => name !== own)),
  '!../**/core/**'
];
const jupyterLab = [
  '@jupyter*/*',
  '@lumino/*',
  '../**/tokens',
  ...folders(['host'])
];

export default defineConfig(
  globalIgnores([
    'lib',
    'build',
    'dist',
    '.venv',
    'nbscribe',
    '**/*.generated.ts'
  ]),
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      curly: 'error',
      eqeqeq: 'error',
      // JupyterLab's idiom: a class's options live in a namespace of its name.
      '@typescript-eslint/no-namespace': 'off',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true }
      ]
    }
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    ignores: ['**/__tests__/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': [
        'error',
        { allowExpressions: true }
      ],
      '@typescript-eslint/no-floating-promises': 'error'
    }
  },
  FEATURES.map(name =>
    forbid(name, featuresBut(name), 'Features meet through src/tokens.ts.')
  ),
  forbid('host', featuresBut(), 'host/ knows no feature.'),
  forbid(
    'cli',
    [...featuresBut('cli'), ...jupyterLab],
    'cli/ builds on core/ alone.'
  ),
  // Folders of core/ are named after features, so only the depth tells what leaves it.
  [0, 1, 2].map(depth =>
    forbid(
      `core${'/*'.repeat(depth)}`,
      [`${'../'.repeat(depth + 1)}*`, '@jupyter*/*', '@lumino/*', 'node:*'],
      'core/ is pure TypeScript.'
    )
  ),
  {
    files: ['src/core/**'],
    ignores: ['**/__tests__/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        'window',
        'document',
        'process',
        'Buffer'
      ]
    }
  }
);
