import { findCandidates } from '../../expressions/candidates';
import {
  findLinks,
  inOrder,
  linkTo,
  relink,
  unlink,
  type ITextEdit
} from '../links';
import { freeKey, keyOf, nameOf } from '../names';
import { shareOut } from '../regroup';

const apply = (source: string, edits: ITextEdit[]) =>
  inOrder(edits).reduce(
    (text, edit) =>
      text.slice(0, edit.start) + edit.text + text.slice(edit.end),
    source
  );

test.each([
  'a.png',
  'my (1).png',
  '100%.csv',
  '数据.csv',
  '<< x >>',
  `"'\`[]#?`
])('the link to %s finds it, and holds no expression', name => {
  const link = linkTo(keyOf(name), true);
  expect(findLinks(link, []).map(({ key }) => nameOf(key))).toEqual([name]);
  expect(findCandidates(link)).toEqual([]);
});

test("finds other tools' keys, and no key that is only a prefix", () => {
  const source =
    '![](<attachment:a b.png>) ![](attachment:a%20b.png) ![](attachment:a.png2)';
  expect(findLinks(source, ['a b.png', 'a.png']).map(({ key }) => key)).toEqual(
    ['a b.png', 'a b.png', 'a.png2']
  );
});

test.each([
  [
    'x ![alt](attachment:a "title") y',
    'x  y',
    'x ![alt](attachment:b "title") y'
  ],
  ['x\n\n![a](attachment:a)\n\ny', 'x\n\ny', 'x\n\n![b](attachment:b)\n\ny'],
  ['[words](attachment:a)', 'words', '[words](attachment:b)'],
  ['[![](attachment:a)](url)', '[](url)', '[![](attachment:b)](url)'],
  [
    '<img alt="a" src="attachment:a" />!',
    '!',
    '<img alt="a" src="attachment:b" />!'
  ],
  [
    '<a href="attachment:a">words</a>',
    'words',
    '<a href="attachment:b">words</a>'
  ],
  ['x\n[id]: attachment:a "t"', 'x\n', 'x\n[id]: attachment:b "t"'],
  ['`attachment:a`', '`attachment:a`', '`attachment:b`']
])('removes and renames %j', (source, removed, renamed) => {
  const [link] = findLinks(source, ['a']);
  expect(apply(source, unlink(source, link))).toBe(removed);
  expect(apply(source, relink(source, link, 'b'))).toBe(renamed);
});

test('a free key keeps the whole extension', () => {
  expect(freeKey('a.tar.gz', key => key !== 'a-3.tar.gz')).toBe('a-3.tar.gz');
});

test('however cells are regrouped, each link leads to the file that it did', () => {
  let seed = 1;
  const below = (n: number) => (seed = (seed * 48271) % 2147483647) % n;
  const keys = ['a.png', 'a-2.png', 'b.png'];
  for (let round = 0; round < 500; round++) {
    const before = Array.from({ length: 1 + below(4) }, () => ({
      source: Array.from({ length: below(4) }, () =>
        linkTo(keys[below(3)], true)
      ).join(' '),
      attachments: Object.fromEntries(
        keys.map(key => [key, { 'image/png': `${below(4)}` }])
      )
    }));
    const sources = before
      .flatMap(({ source }) => source.split(' '))
      .map(link => link + (below(3) ? '\n\n' : '|'))
      .join('')
      .split('|');
    const found = shareOut(before, sources).flatMap(({ files, edits }, i) =>
      findLinks(apply(sources[i], edits), []).map(({ key }) => files.get(key))
    );
    expect(found).toEqual(
      before.flatMap(({ source, attachments }) =>
        findLinks(source, []).map(({ key }) => attachments[key])
      )
    );
  }
});
