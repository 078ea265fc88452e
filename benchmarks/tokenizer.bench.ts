import { test } from '@playwright/test';
import { findExpressions } from '../src/core/expressions/tokenizer';
import { race, report } from './measure';

const megabyteOf = (unit: string) => unit.repeat(Math.ceil(1e6 / unit.length));

// Each text ends in a new expression, or the tokenizer would answer without reading it.
let serial = 0;
const time = (text: string) => () => {
  const start = performance.now();
  findExpressions(`${text} << ${serial++} >>`);
  return performance.now() - start;
};

test('the tokenizer on 1 MB', async () => {
  const prose = megabyteOf(
    'The *mean* of the sample, as [Table 2](#t2) shows, is small.\nIt grows with `n`.\n\n'
  );
  const { prose: peer, ...hard } = await race(7, {
    prose: time(prose),
    '<< (': time(megabyteOf('<< (')),
    '<<': time(megabyteOf('<<')),
    '<< and a space': time(megabyteOf('<< ')),
    quotes: time(`<< ${megabyteOf('"\'')}`),
    'escaped quotes': time(`<< "${megabyteOf(' \\"')}`)
  });
  for (const [name, ours] of Object.entries(hard)) {
    report(`Tokenizing ${name}, to prose`, ours, peer, 'at most 10');
  }
});
