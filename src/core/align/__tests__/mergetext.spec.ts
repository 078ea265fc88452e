import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findConflicts, resolved } from '../conflicts';
import { mergeNotebooks } from '../merge/notebook';
import { sentencesOf } from '../merge/sentences';
import { random } from './random';
import { cell, notebook } from './samples';

function merged(type: string, ...texts: string[]): string {
  const [base, ours, theirs] = texts.map(text =>
    notebook([cell(type, text, { id: 'one' })])
  );
  return mergeNotebooks(base, ours, theirs).notebook.cells[0].source;
}

function expectConflict(type: string, base: string, ...sides: string[]) {
  for (const [ours, theirs] of [sides, sides.toReversed()]) {
    const source = merged(type, base, ours, theirs);
    expect(findConflicts(source, type)).not.toEqual([]);
    expect(resolved(source, type, () => 'ours')).toBe(ours);
    expect(resolved(source, type, () => 'theirs')).toBe(theirs);
  }
}

function expectMerged(type: string, base: string, ...rest: string[]) {
  const [ours, theirs, result] = rest;
  expect(merged(type, base, ours, theirs)).toBe(result);
  expect(merged(type, base, theirs, ours)).toBe(result);
}

// A bar marks the end of a sentence.
test.each([
  'It rose.| Costs fell!| Did they?| **Nobody knows.**| << n >> do.',
  'It was 5.| The mean is `x`.| Both are in $[0, 1]$.| Good.',
  'He said "Stop."| We left.| (That was all.)| Nothing followed.',
  '收入上升。|成本下降！|为什么？|不知道。',
  '「だめだ。行こう。」と言った。|１．５倍です。',
  'आय बढ़ी।| लागत घटी।',
  'ارتفعت الأرباح.| هل انخفضت؟| لا.',
  'Выручка выросла.| Расходы упали.',
  '매출이 늘었다.| 비용은 줄었다.',
  'Dr. Smith and J. R. Jones of St. Louis saw approx. 5 cases, e.g. The Who.',
  'See Fig. 3, Suppl. Table 2 and Lee et al. 2020 for drug vs. Placebo.',
  'Am 3. Mai stiegen Umsatz bzw. Kosten um ca. 5 Mio. Euro, z. B. Mieten.',
  'В г. Москва выручка 5 млн. Рублей, т. е. Много.',
  'A town of pop. 500 paid 1.5 at example.com. then... Nothing.',
  '"Stop!" Tom said (it rained. Badly) to Yahoo! Finance.',
  'Run `first. Second` on $first. Second$ and << "first. Second" >> now.'
])('sentences of %s', marked => {
  const text = marked.replaceAll('|', '');
  expect(sentencesOf(text).map(span => text.slice(...span))).toEqual(
    marked.split(/\| ?/)
  );
});

describe('prose', () => {
  /** Each `{a/b}` is an edit by ours, and each `[a/b]` one by theirs. */
  const versions = (text: string) =>
    ['11', '21', '12', '22'].map(([ours, theirs]) =>
      text
        .replace(/\{([^{}/]*)\/([^{}/]*)\}/g, `$${ours}`)
        .replace(/\[([^[\]/]*)\/([^[\]/]*)\]/g, `$${theirs}`)
    ) as [string, string, string, string];
  const TABLE = '| cost | sales |\n|---|---|\n';

  test.each([
    'Sales {rose/fell}. Costs [rose/fell].',
    'Sales {rose/fell}.\nCosts [rose/fell].',
    '收入{上升/下降}。成本[上升/下降]。',
    'Sales {rose\nin May/fell in\nMay}. The costs\n[rose/fell].',
    '# {Sales/Profit}\nCosts [rose/fell]',
    '- {one/first}\n- [two/second]',
    '1. {One/First} thing\n2. [Two/Second] things',
    '> Sales {rose/fell}.\n> Costs [rose/fell].',
    'Sales {rose/fell}.[/ Nobody cared.] Costs rose.',
    'Sales rose.{/ Nobody cared.}\n\n[/Taxes fell. ]Costs rose.',
    'Sales rose.{/ Nobody cared.}\n\n[/Taxes fell.\n\n]Costs rose.',
    'Sales {rose/fell}.{/ Nobody cared.} Costs {rose/fell}. Taxes [rose/fell].',
    '{Sales rose. /}Costs [rose/fell].',
    'Sales rose. {Costs rose. /}[Taxes rose. /]Nobody cared.',
    'Sales {rose/fell}.[ /\n\n]Costs rose.',
    'Sales{ /\n}rose. Costs [rose/fell].',
    'Sales rose {much/a lot}.\n\n[/Taxes fell.\n\n]Costs rose.\n\nThe {end/last}.',
    `${TABLE}| {1/2} | 10 |\n| 3 | [30/40] |`,
    `${TABLE}| {1/2} | 10 |[/\n| 3 | 30 |]`,
    'The {sum/total}:\n$$\na + [b/c]\n$$',
    '```\n{a/b}\nc\n[d/e]\n```',
    '<div>\n<p>{One/First}</p>\n<p>[Two/Second]</p>\n</div>'
  ])('merges %j', text => expectMerged('markdown', ...versions(text)));

  test.each([
    'We saw {8/9} of\nall the\n[10/8] patients.',
    '- We saw {8/9} of\n  all the\n  [10/8] patients.',
    '- List\n\n    We saw {8/9} of\n    all the\n    [10/8] patients.',
    '> We saw {8/9} of\n> all the\n> [10/8] patients.',
    'We saw {8/9} <!-- sic --> of [10/8] patients.',
    '{一/壹}，二，[三/叁]。',
    'It is {not /}better vs. Placebo in [all/no] cases.',
    'Sales rose.{/ Taxes fell.}[/ Nobody cared.] Costs rose.',
    'Sales rose.{/ Taxes fell.}\n\n[/Taxes fell. ]Costs rose.',
    '{Sales rose./}[/ Nobody cared.]',
    `${TABLE}| {1/2} | [10/20] |`,
    `| {cost/tax} | sales |\n|---|---|\n| 1 | 10 |\n| 2 | 20 |[/\n| 3 | 30 |]`,
    '{a | b/b | a}\n-|-\n{1 | 2/2 | 1}\n[/3 | 4\n]5 | 5',
    '$$\n{a/b}\n+ c\n+ [d/e]\n$$',
    '\\[\n{a/b}\n+ c\n+ [d/e]\n\\]',
    '\\begin{align}\n{a/b} \\\\\nc \\\\\n[d/e]\n\\end{align}',
    'The sum $$\n{a/b}\n+ c\n\n+ [d/e]\n$$ is large.',
    '$$\n{a/b}\n+ c\n- [d/e]\n$$ {#eq-sum}',
    'We saw {8/9} of\n10. patients in\n[May/June].',
    '```\n{a/b}\n[d/e]\n```'
  ])('does not merge %j', text => {
    const [base, ours, theirs] = versions(text);
    expectConflict('markdown', base, ours, theirs);
  });

  test('a row of HTML does not come under other headings', () => {
    const table = (...rows: string[]) =>
      [
        '<table>',
        ...rows.map(([a, b]) => `<tr>\n<td>${a}</td>\n<td>${b}</td>\n</tr>`),
        '</table>'
      ].join('\n');
    expectConflict(
      'markdown',
      table('ab', '12', '55'),
      table('ba', '21', '55'),
      table('ab', '12', '55', '34')
    );
  });

  test('an edit wins over a new wrapping of its sentence', () =>
    expectMerged(
      'markdown',
      'Sales rose a lot. Costs rose a lot.',
      'Sales rose\na lot. Costs rose\na lot.',
      'Sales fell a lot. Costs rose a lot.',
      'Sales fell a lot. Costs rose\na lot.'
    ));

  test('each side of a conflict has the edits of the other sentences', () => {
    expect(
      merged(
        'markdown',
        '# Year\nSales rose. Costs rose. Taxes rose.',
        '# Year\nSales fell. Costs fell. Taxes rose.',
        '# Year\nSales rose. Costs held. Taxes held.'
      )
    ).toBe(
      '# Year\n<<<<<<< ours\nSales fell. Costs fell. Taxes held.\n=======\nSales fell. Costs held. Taxes held.\n>>>>>>> theirs'
    );
  });
});

describe('code', () => {
  test.each([
    ['neighbouring lines', 'a\nb', 'A\nb', 'a\nB'],
    ['a line after an edited one', 'a', 'A', 'a\nb'],
    [
      'a line that both move',
      'a\nb\nm\nc\nd',
      'm\na\nb\nc\nd',
      'a\nb\nc\nd\nm'
    ],
    ['a moved line that is deleted', 'a\nb\nc\nm', 'm\na\nb\nc', 'a\nb\nc']
  ])('has a conflict for %s', (_, base, ours, theirs) =>
    expectConflict('code', base, ours, theirs)
  );

  test.each([
    ['one change made twice', 'a\nb\nc', 'A\nb\nc', 'A\nb\nC', 'A\nb\nC'],
    ['other line endings', 'a\nb', 'a\r\nb', 'a\nB', 'a\nB'],
    [
      'edits amid CRLF',
      'a\r\nb\r\nc',
      'A\r\nb\r\nc',
      'a\r\nb\r\nC',
      'A\r\nb\r\nC'
    ],
    [
      'edits, one with new endings',
      'a\r\nb\r\nc',
      'A\nb\nc',
      'a\r\nb\r\nC',
      'A\nb\nC'
    ],
    ['an empty line at the end', 'a', 'a\n', 'A', 'A\n']
  ])('merges %s', (_, base, ours, theirs, result) =>
    expectMerged('code', base, ours, theirs, result)
  );

  test('merges as git does', () => {
    const next = random(5);
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'nbscribe-'));
    const edited = (base: string[], name: string) => {
      const lines = [...base];
      for (let n = 1 + next(2); n > 0; n--) {
        const added = [[], [`${name}${n}()`], [`${name}${n}()`, '']][next(3)];
        lines.splice(next(lines.length), next(2), ...added);
      }
      return lines;
    };
    const verdicts = new Set<boolean>();
    try {
      for (let round = 0; round < 200; round++) {
        const base = Array.from({ length: 10 }, (_, at) =>
          at % 4 === 2 ? '' : `line${at}()`
        );
        const texts = [base, edited(base, 'ours'), edited(base, 'theirs')].map(
          lines => [...lines, 'end()'].join('\n')
        );
        texts.forEach((text, at) =>
          fs.writeFileSync(path.join(folder, `${at}`), text)
        );
        const git = spawnSync('git', ['merge-file', '-p', '1', '0', '2'], {
          cwd: folder,
          encoding: 'utf8'
        });
        const source = merged('code', ...texts);
        const isClean = findConflicts(source, 'code').length === 0;
        expect([texts, isClean && source]).toEqual([
          texts,
          git.status === 0 && git.stdout
        ]);
        verdicts.add(isClean);
      }
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
    expect(verdicts.size).toBe(2);
  });
});
