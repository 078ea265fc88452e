export default {
  roots: ['src'],
  testMatch: ['**/__tests__/**/*.spec.ts'],
  // Only a bound on a spec that hangs: a busy machine must fail none.
  testTimeout: 30_000,
  setupFiles: ['./src/host/__tests__/browserglobals.ts'],
  transform: {
    '\\.(m?js|tsx?)$': ['@swc/jest', { jsc: { target: 'es2022' } }]
  },
  // These packages ship ES modules only.
  transformIgnorePatterns: [
    'node_modules/(?!@jupyter|@microsoft|exenv-es6|vscode-ws-jsonrpc|lib0|y-protocols|entities|markdown-it)'
  ],
  moduleNameMapper: { '\\.svg$': '<rootDir>/src/host/__tests__/svg.ts' }
};
