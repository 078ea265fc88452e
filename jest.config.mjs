export default {
  roots: ['src'],
  testMatch: ['**/__tests__/**/*.spec.ts'],
  transform: {
    '\\.(m?js|tsx?)$': ['@swc/jest', { jsc: { target: 'es2022' } }]
  },
  // These packages ship ES modules only.
  transformIgnorePatterns: [
    'node_modules/(?!@jupyter|lib0|y-protocols|entities|markdown-it)'
  ]
};
