import { CodeReader } from '../code';

const python = new CodeReader('python');

it.each([
  ['n = 3', '# How many.\nn = 3  # Three.\n\n'],
  ['if a:\n    b()', 'if a:\n\n    # Then.\n    b()   '],
  ['x = 1', '#| fig-cap: Other words\nx = 1'],
  ['%matplotlib inline\nx = 1', '%matplotlib inline\n# A note.\r\nx = 1'],
  ['x = (0., "#")', 'x = (0., "#")  # It\'s "so".']
])('takes %j and %j for the same code', (a, b) => {
  expect(python.isSame(a, b)).toBe(true);
});

it.each([
  ['s = "#a"', 's = "#b"'],
  ['s = "\\"#a"', 's = "\\"#b"'],
  ['s = """\n# a\n"""', 's = """\n# b\n"""'],
  ["s = '''a\n\nb'''", "s = '''a\nb'''"],
  ['s = f"{d["#a"]}"', 's = f"{d["#b"]}"'],
  ['!echo a#b', '!echo a#c'],
  ['%%writefile a.txt\n# a', '%%writefile a.txt\n# b'],
  ['if a:\n    b()\n    c()', 'if a:\n    b()\nc()'],
  ['x', 'x;']
])('tells %j from %j', (a, b) => {
  expect(python.isSame(a, b)).toBe(false);
});

it('reads only the options of another language', () => {
  const r = new CodeReader('R');
  expect(r.isSame('x <- 1', '#| label: fig-a\nx <- 1')).toBe(true);
  expect(r.isSame('x <- 1', 'x <- 1 # One.')).toBe(false);
  expect(r.outline('x <- 1').isWild).toBe(true);
});

it.each([
  ['a, (b, *c) = d = e', 'a b c d', ''],
  ['import os.path as p\nfrom m import n', 'os path p m n', ''],
  ['for i, j in k:\n    del z\nwith x as f: pass', 'i j z f', ''],
  ['def f(a):\n    b = a\nclass C: pass', 'f C', ''],
  ['print(len(df), df.head().describe())', '', ''],
  ['df["a"] = 1; n += 1', 'n', 'df["a"] =|n +='],
  [
    'xs.append(y := 1); df.dropna(inplace=True)',
    'y',
    'xs.append()|df.dropna in place'
  ]
])('finds what %j binds and does', (source, binds, acts) => {
  const outline = python.outline(source);
  expect([
    [...outline.binds].join(' '),
    [...outline.acts].join('|'),
    outline.isWild
  ]).toEqual([binds, acts, false]);
});

it.each([
  '%run a.py',
  'x = !ls',
  'exec(s)',
  'from m import *',
  'def f():\n    global x',
  'x = ('
])('takes %j to be able to do anything', source => {
  expect(python.outline(source).isWild).toBe(true);
});
