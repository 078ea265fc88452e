import fs from 'node:fs';
import { placesIn } from '../../results/origin';
import { fitsOf, originOutput, withOrigin } from '../../results/stored';
import { textValue, writeValue } from '../../expressions/storedvalue';
import { valueText } from '../changes';
import { findExpressions } from '../../expressions/tokenizer';
import type { ICell } from '../../notebook/value';
import { findConflicts, resolved as settle, type Choice } from '../conflicts';
import { withSetting } from '../merge/metadata';
import { mergeNotebooks } from '../merge/notebook';
import {
  cell,
  code,
  expectValid,
  markdown,
  notebook,
  printed,
  texts
} from './samples';

type Rows = [string | null, string, string][];
const CASES: {
  name: string;
  base: Rows | null;
  ours: Rows;
  theirs: Rows;
  /** A row may lack its id. */
  merged?: string[][];
  conflict?: string[];
}[] = JSON.parse(fs.readFileSync('tests/cases/merge.json', 'utf8')).cases;
const fromRows = (rows: Rows) =>
  notebook(
    rows.map(([id, type, source]) => cell(type, source, id ? { id } : {}))
  );

test.each(CASES)('$name', ({ base, ours, theirs, merged, conflict }) => {
  const merge = mergeNotebooks(
    base && fromRows(base),
    fromRows(ours),
    fromRows(theirs)
  );
  expectValid(merge.notebook);
  const marked = merge.notebook.cells.filter(
    ({ source, cell_type }) => findConflicts(source, cell_type).length > 0
  );
  expect(merge.conflicts).toBe(marked.length);
  if (merged) {
    expect(texts(merge.notebook)).toEqual(merged.map(row => row.slice(-2)));
  } else {
    const held = marked.map(({ source }) => source).join('\n');
    conflict!.forEach(text => expect(held).toContain(text));
  }
});

const mergeCells = (base: ICell[], ours: ICell[], theirs: ICell[]) =>
  mergeNotebooks(notebook(base), notebook(ours), notebook(theirs));
const mergeOne = (...cells: ICell[]) => {
  const [base, ours, theirs] = cells.map(cell => [{ ...cell, id: 'one' }]);
  const merged = mergeCells(base, ours, theirs).notebook;
  expectValid(merged);
  return merged.cells[0];
};

const resolved = ({ source, cell_type }: ICell, choice: Choice) =>
  settle(source, cell_type, () => choice);

describe('text', () => {
  const around = (before: string, after: string) =>
    ['f(1, b, 2)', 'f(7, b, 2)', 'f(1, b, 8)'].map(
      text => before + text + after
    );
  test.each([
    ['one line of code', 'code', ...around('', '')],
    ['a raw line', 'raw', ...around('', '')],
    ['an expression', 'markdown', ...around('It is << ', ' >> now')],
    ['inline code', 'markdown', ...around('It is `', '` now')],
    ['a formula', 'markdown', ...around('It is $', '$ now')],
    ['a displayed formula', 'markdown', ...around('$$\n', '\n$$')],
    ['fenced code', 'markdown', ...around('```\n', '\n```')],
    ['indented code', 'markdown', ...around('Run\n\n    ', '')],
    ['a string', 'code', ...around('q = """\n', '\n"""')],
    ['a cell magic', 'code', ...around('%%bash\n', '')],
    [
      'a number and its unit',
      'markdown',
      'go 10 km',
      'go 20 km',
      'go 10 miles'
    ],
    ['a number', 'markdown', 'a 1,204.5 b', 'a 2,204.5 b', 'a 1,204.7 b'],
    [
      'a line added to a deleted block',
      'code',
      'x\nif a:\n  b',
      'x',
      'x\nif a:\n  b\n  c'
    ],
    ['underlined headings', 'markdown', 'a', 'b\n=======', 'c\n=======\nd']
  ])(
    'marks two changes of %s, and either can be chosen',
    (_, type, base, ours, theirs) => {
      const merged = mergeOne(
        ...[base, ours, theirs].map(text => cell(type, text))
      );
      expect(findConflicts(merged.source, type)).toHaveLength(1);
      expect([resolved(merged, 'ours'), resolved(merged, 'theirs')]).toEqual([
        ours,
        theirs
      ]);
    }
  );

  test("a conflict has git's markers, and only the lines that clash", () => {
    const merged = mergeOne(code('a\nb\nc'), code('a\nx\nc'), code('a\ny\nc'));
    expect(merged.source).toBe(
      'a\n<<<<<<< ours\nx\n=======\ny\n>>>>>>> theirs\nc'
    );
    expect(resolved(merged, 'both')).toBe('a\nx\ny\nc');
  });

  test('markers are no expressions', () => {
    const { source } = mergeOne(
      markdown('a'),
      markdown('<< b >>'),
      markdown('c >> d')
    );
    expect(findExpressions(source).map(({ code }) => code)).toEqual(['b']);
  });

  const MARKERS = '<<<<<<< HEAD\na\n||||||| base\nb\n=======\nc\n>>>>>>> topic';
  test.each([
    ['markdown', `Git writes:\n\n\`\`\`\n${MARKERS}\n\`\`\``],
    ['markdown', `~~~text\n${MARKERS}\n~~~`],
    ['markdown', `<pre>\n${MARKERS}\n</pre>`],
    ['markdown', 'Title\n=======\n<<<<<<< starts a conflict'],
    ['code', `text = '''\n${MARKERS}\n'''`],
    ['code', `%%writefile a.txt\n${MARKERS}`],
    ['raw', MARKERS]
  ])('a %s cell that shows markers has no conflict', (type, source) => {
    expect(findConflicts(source, type)).toEqual([]);
  });

  test("other tools' markers are found, also below an example", () => {
    const source = `\`\`\`\n${MARKERS}\n\`\`\`\n${MARKERS}`;
    expect(findConflicts(source, 'markdown')).toMatchObject([
      { ours: ['a'], theirs: ['c'], end: source.length }
    ]);
  });
});

describe('order', () => {
  const order = (...versions: string[]) => {
    const [base, ours, theirs] = versions.map(names =>
      [...names].map(name => code(name, { id: `id-${name}` }))
    );
    const { notebook, conflicts } = mergeCells(base, ours, theirs);
    return conflicts > 0
      ? 'conflict'
      : notebook.cells.map(cell => cell.source).join('');
  };
  test.each([
    [
      'a new cell moves with its section',
      'abcdef',
      'aNbcdef',
      'cdefab',
      'cdefaNb'
    ],
    ['a new last cell stays last', 'abcd', 'abcdN', 'dabc', 'dabcN'],
    ['new cells beside deleted ones', 'axyb', 'ayNb', 'aMxb', 'aMNb'],
    ['one move made twice', 'abcde', 'eabcd', 'eabcdN', 'eabcdN'],
    ['a moved cell is deleted', 'abcd', 'dabc', 'abc', 'abc'],
    ['two moves', 'abcdefg', 'bcdaefg', 'abcgdef', 'bcgdaef'],
    ['two orders at one place', 'abcdef', 'cdefab', 'cdefba', 'conflict']
  ])('%s', (_, base, ours, theirs, merged) => {
    expect([order(base, ours, theirs), order(base, theirs, ours)]).toEqual([
      merged,
      merged
    ]);
  });

  test('edits among equal cells stay where they were made', () => {
    const base = Array.from({ length: 2000 }, () => code('df.head()'));
    const edit = (cells: ICell[], every: number, text: string) =>
      cells.map((cell, i) => (i % 10 === every ? code(`${text}(${i})`) : cell));
    const merged = mergeCells(
      base,
      edit(base, 2, 'ours'),
      edit(base, 7, 'theirs')
    );
    expect(texts(merged.notebook)).toEqual(
      texts(notebook(edit(edit(base, 2, 'ours'), 7, 'theirs')))
    );
  });

  test('says which cell of ours each is', () => {
    const [a, b, c] = ['a', 'b', 'c'].map(name => code(name, { id: name }));
    const merge = mergeCells(
      [a, b],
      [{ ...b, source: 'x' }, a],
      [c, a, { ...b, source: 'y' }]
    );
    expect(
      merge.sources.map(({ ours, conflicts }) => [ours, conflicts])
    ).toEqual([
      [0, 1],
      [undefined, 0],
      [1, 0]
    ]);
  });

  test('when both add the file, two versions of a cell conflict', () => {
    const [ours, theirs] = ['1', '2'].map(n =>
      notebook([code(`import os\nsize = ${n}`)])
    );
    expect(mergeNotebooks(null, ours, theirs).notebook.cells).toMatchObject([
      {
        source:
          'import os\n<<<<<<< ours\nsize = 1\n=======\nsize = 2\n>>>>>>> theirs'
      }
    ]);
  });

  test('a side that upgrades the format gives every cell an id', () => {
    const merged = mergeCells(
      [code('a')],
      [code('a'), code('b')],
      [code('a', { id: 'x' })]
    ).notebook;
    expect(merged.nbformat_minor).toBe(5);
    expectValid(merged);
  });
});

describe('metadata', () => {
  const mergeOwn = (...all: object[]) => {
    const [base, ours, theirs] = all.map(metadata => notebook([], metadata));
    return mergeNotebooks(base, ours, theirs);
  };

  test('merges by key, and tags as a set', () => {
    const holding = (metadata: object) => code('a', { metadata });
    expect(
      mergeOne(
        holding({ tags: ['a', 'b'], x: { p: 1, q: 1 }, gone: 1 }),
        holding({ tags: ['b', 'c'], x: { p: 2, q: 1 }, gone: 1 }),
        holding({ tags: ['a', 'b', 'd'], x: { p: 1, q: 2 } })
      ).metadata
    ).toEqual({ tags: ['b', 'c', 'd'], x: { p: 2, q: 2 } });
  });

  test('what a kernel records never conflicts', () => {
    const [base, ours, theirs] = ['1', '2', '3'].map(version => ({
      language_info: { name: 'python', version }
    }));
    expect(mergeOwn(base, ours, theirs)).toMatchObject({
      conflicts: 0,
      notebook: { metadata: ours }
    });
  });

  test('two titles are a conflict in a cell, from which either can be set', () => {
    const merged = mergeOwn(
      ...['a', 'b', 'c\n"d"'].map(title => ({ book: { title } }))
    ).notebook;
    const [{ theirs }] = findConflicts(merged.cells[0].source, 'raw');
    expect(merged.metadata).toEqual({ book: { title: 'b' } });
    expect(withSetting(merged.metadata, theirs[0])).toEqual({
      book: { title: 'c\n"d"' }
    });
    expect(() => withSetting({}, 'typed over')).toThrow(SyntaxError);
  });
});

describe('attachments', () => {
  const link = (name: string) => `![](attachment:${name})`;
  const showing = (source: string, data: string) =>
    markdown(source, { attachments: { 'image.png': { 'image/png': data } } });

  test('two new files of one name both stay, each with its link', () => {
    expect(
      mergeOne(
        markdown('a\nb'),
        showing(`${link('image.png')}\na\nb`, 'OURS'),
        showing(`a\nb\n${link('image.png')}`, 'THEIRS')
      )
    ).toMatchObject({
      source: `${link('image.png')}\na\nb\n${link('image-2.png')}`,
      attachments: {
        'image.png': { 'image/png': 'OURS' },
        'image-2.png': { 'image/png': 'THEIRS' }
      }
    });
  });

  test('a file that both replace is a conflict', () => {
    const merged = mergeOne(
      ...['OLD', 'OURS', 'THEIRS'].map(data => showing(link('image.png'), data))
    );
    expect(resolved(merged, 'both')).toBe(
      `${link('image-2.png')}\n${link('image-3.png')}`
    );
    expect(Object.values(merged.attachments!)).toEqual([
      { 'image/png': 'OURS' },
      { 'image/png': 'THEIRS' }
    ]);
  });

  test('a removed file stays while the other side links to it', () => {
    const base = showing(`${link('image.png')}\na\nb`, 'OLD');
    const theirs = { ...base, source: `${base.source}\n${link('image.png')}` };
    expect(mergeOne(base, markdown('a\nb'), theirs).attachments).toEqual(
      base.attachments
    );
  });

  test('a new file is not lost to a cell that became code', () => {
    const merged = mergeOne(
      markdown('a'),
      code('a'),
      showing(`a\n${link('image.png')}`, 'NEW')
    );
    expect(merged.source).toContain('<<<<<<< ours (a code cell)');
    expect(merged.attachments).toHaveProperty(['image.png']);
  });
});

describe('outputs', () => {
  const base = code('a\nb\nc', printed('old'));

  test('come from the side that has the merged code', () => {
    const edited = code('A\nb\nc', printed('new'));
    const rerun = code('a\nb\nc', printed('rerun'));
    expect(mergeOne(base, rerun, edited)).toMatchObject(edited);
    expect(mergeOne(base, edited, rerun)).toMatchObject(edited);
  });

  test('go when neither side has run it', () => {
    expect(
      mergeOne(
        base,
        code('A\nb\nc', printed('1')),
        code('a\nb\nC', printed('2'))
      )
    ).toMatchObject(code('A\nb\nC'));
  });

  test('never conflict, not even with a deletion', () => {
    const [ours, theirs] = ['1', '2'].map(text => ({
      ...base,
      ...printed(text)
    }));
    expect(mergeOne(base, ours, theirs)).toMatchObject(ours);
    expect(mergeCells([base], [], [theirs]).notebook.cells).toEqual([]);
  });
});

describe('results below changed code', () => {
  /** A notebook that has run with this `n`. */
  const run = (
    n: number,
    shown: string,
    { prose = '', origins = true } = {}
  ) => {
    const first = code(`n = ${n}`);
    const origin = { code: placesIn([first])[0].outputs.whole, files: {} };
    const value = writeValue(textValue(shown));
    const valueOf = (key: string) => [
      key,
      origins ? withOrigin(value, origin) : value
    ];
    const source = `N is << n >>.\n\nEnd.${prose}`;
    const attachments = Object.fromEntries(
      source.match(/<<.*?>>/g)!.map(valueOf)
    );
    return [
      first,
      markdown(source, { attachments }),
      code('print(n)', printed(shown))
    ];
  };
  const valuesOf = (cells: ICell[]) =>
    Object.values(cells[1].attachments!).map(value => [
      valueText(value),
      fitsOf({ attachments: { value } }, placesIn(cells)[1]).includes(false)
    ]);

  test.each([true, false])(
    'those of the merged code win (origins: %s)',
    origins => {
      const [base, rerun, changed] = [
        run(1, 'one', { origins }),
        run(1, 'again', { origins }),
        run(2, 'two', { origins })
      ];
      expect(mergeCells(base, rerun, changed).notebook.cells).toEqual(changed);
      expect(mergeCells(base, changed, rerun).notebook.cells).toEqual(changed);
    }
  );

  test('outputs of neither code are outdated, and those of the merged code win', () => {
    const ran = (a: number, b: number, shown = `${a + b}`) => {
      const cells = [
        code(`a = ${a}`),
        code(`b = ${b}`),
        code('print(a + b)', printed(shown))
      ];
      const origin = { code: placesIn(cells)[2].outputs.whole, files: {} };
      return cells.with(2, {
        ...cells[2],
        outputs: [...cells[2].outputs, originOutput(origin)]
      });
    };
    const fits = (cells: ICell[]) => fitsOf(cells[2], placesIn(cells)[2]);
    expect(
      fits(mergeCells(ran(1, 1), ran(2, 1), ran(1, 5)).notebook.cells)
    ).toEqual([false]);
    expect(
      mergeCells(ran(1, 1), ran(1, 1, 'again'), ran(1, 5)).notebook.cells
    ).toEqual(ran(1, 5));
  });

  test.each([true, false])(
    'a value of the old code is outdated (origins: %s)',
    origins => {
      const more = run(1, 'one', { prose: ' << 2 * n >>', origins });
      const { notebook } = mergeCells(
        run(1, 'one', { origins }),
        more,
        run(2, 'two', { origins })
      );
      expect(valuesOf(notebook.cells)).toEqual([
        ['two', false],
        ['one', true]
      ]);
    }
  );
});
