/** @jest-environment jsdom */
// tests/test_shared_cases.py holds exports to the same cases.
import { removeMath } from '@jupyterlab/rendermime/lib/latex';
import cases from '../../../tests/cases/math.json';
import { findExpressions } from '../../core/expressions/tokenizer';
import { slotSource } from '../slots';

it.each(cases)('$case', ({ markdown, values, formulas }) => {
  const shown = findExpressions(markdown).map(expression => ({
    expression,
    value: { displays: [{ data: values[expression.code], metadata: {} }] }
  }));
  const { math } = removeMath(slotSource(markdown, shown).markdown);
  expect(math.map(tex => tex.replaceAll('&amp;', '&'))).toEqual(formulas);
});
