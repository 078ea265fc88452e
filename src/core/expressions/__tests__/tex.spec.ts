import { displayToTex, textToTex } from '../tex';

it.each([
  ['-1.5', '{-1.5}'],
  ['1,234.5', '{1{,}234.5}'],
  ['25.6%', '{25.6\\%}'],
  ['1.2e-07', '{1.2\\times 10^{-7}}'],
  ['a b', '{\\text{a b}}'],
  ['$\\x{}_', '{\\$\\backslash \\text{x}\\{\\}\\_}']
])('writes %j as %j', (text, tex) => {
  expect(textToTex(text)).toBe(tex);
});

it('uses a formula only if it is a single one', () => {
  const tex = (latex: string) =>
    displayToTex({
      data: { 'text/latex': latex, 'text/plain': 'x' },
      metadata: {}
    });
  expect(tex('$\\displaystyle x^2$')).toBe('{x^2}');
  expect(tex('$a$ <b> $c$')).toBe('{\\text{x}}');
});
