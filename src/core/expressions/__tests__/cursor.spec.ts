import { codeAt, spacelessAt } from '../cursor';

/** `|` marks the cursor. */
const at = (text: string) =>
  [text.replace('|', ''), text.indexOf('|')] as const;

it.each([
  ['a << df.x| >>', { start: 5, code: 'df.x ' }],
  ['a << f(df.|', { start: 5, code: 'f(df.' }],
  ['<< |', { start: 3, code: '' }],
  ['<< a >> b|', null],
  ['<|< a >>', null],
  ['<< a\nb|', null],
  ['`<< a|`', null],
  ['a|', null]
])('finds the code in %j', (text, expected) => {
  expect(codeAt(...at(text))).toEqual(expected);
});

it.each([
  ['a <<x>>|', { end: 7, code: 'x' }],
  ['<< x|>>', { end: 6, code: 'x' }],
  ['<< x >>|', null],
  ['<<x>> b|', null],
  ['`<<x>>|`', null],
  ['\\<<x>>|', null]
])('finds the missing spaces in %j', (text, expected) => {
  expect(spacelessAt(...at(text))).toEqual(expected);
});
