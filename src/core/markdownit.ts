// The public entry point `nbscribe/markdown-it`.
export type { IExpression } from './expressions/candidates';
export { expressionPlugin, findExpressions } from './expressions/tokenizer';
