// The public entry point `nbscribe/markdown-it`.
export type { IExpression } from './candidates';
export { expressionPlugin, findExpressions } from './tokenizer';
