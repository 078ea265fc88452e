import { commentOutMagics } from '../magics';
import { scriptExtension, writeScript } from '../script';
import { code } from './samples';

test.each([
  ['%load_ext a\nx = 1', '# %load_ext a\nx = 1'],
  ['for f in fs:\n    !rm {f}', 'for f in fs:\n    pass  # !rm {f}'],
  ["!echo it's \\\n  long\n%pwd", "# !echo it's \\\n  # long\n# %pwd"],
  ['a, b = !ls\nt = %timeit -o f()', '# a, b = !ls\n# t = %timeit -o f()'],
  ['os.path??\n?len', '# os.path??\n# ?len'],
  ['%%bash\nls\n\npwd', '# %%bash\n# ls\n#\n# pwd'],
  ['%%time\nx = 1', '# %%time\nx = 1'],
  ['pip install a', '# pip install a'],
  ['x = "(" # [\n!ls', 'x = "(" # [\n# !ls']
])('comments out %j', (source, expected) => {
  expect(commentOutMagics(source)).toBe(expected);
});

test.each([
  'x = (1\n  % 2\n  != 3)',
  'x = 1 \\\n  % 2',
  's = """\n%d \\"""\n!a\n"""',
  'x = 1  # why?',
  'cat = 1',
  'run (1)',
  'x = a != b'
])('leaves the Python %j alone', source =>
  expect(commentOutMagics(source)).toBe(source)
);

test('other languages get their comments, and keep their operators', () => {
  expect(writeScript([code('%use a\nval x = 1')], 'all', '.kt')).toMatch(
    /^\/\/ .*\n\n\/\/ %%\n\/\/ %use a\nval x = 1\n$/
  );
  expect(writeScript([code('!is.na(x)')], 'all', '.r')).toMatch(
    /\n!is.na\(x\)\n$/
  );
});

test.each([
  [{ language_info: { file_extension: '.jl' } }, '.jl'],
  [{ language_info: { name: '' }, kernelspec: { language: 'R' } }, '.r'],
  [{ language_info: { name: 'python', file_extension: '/../a.py' } }, '.py'],
  [{}, undefined]
])('the extension of %j is %s', (metadata, extension) => {
  expect(scriptExtension(metadata)).toBe(extension);
});
