import cases from '../tests/cases/python-values.json';
import { code, expect, md, stored, test } from './support/fixtures';

test('one Shift+Enter shows a value, which is still there with no kernel', async ({
  lab,
  page
}) => {
  await lab.create([code('xs = [1, 2]'), md('')]);
  await lab.run(0);
  await lab.type(1, 'The mean is << sum(xs) / 2:.2f >>.');
  await page.keyboard.press('Shift+Enter');
  await expect(lab.cell(1).locator('p')).toHaveText('The mean is 1.50.');
  await lab.expectStates('fresh');

  await lab.save();
  await lab.reopen({ kernel: false });
  await expect(lab.values).toHaveText('1.50');
  await lab.expectStates('cached');
  expect(await lab.isDirty()).toBe(false);
});

test('Python values read as in an f-string, and leave no trace in the kernel', async ({
  lab
}) => {
  const setup = `${cases.setup}\ncalls = []\nexec = eval = format = compile = None`;
  const lines = cases.values.map(({ expression }) => `- << ${expression} >>`);
  await lab.create([
    code(setup),
    md(lines.join('\n')),
    md('<< calls.append(1) >> << calls.append(1) >>'),
    code('1')
  ]);
  await lab.run(0);
  const traces = '(sorted(globals()), len(In), len(Out))';
  const before = await lab.python(traces);
  await lab.command('nbscribe:refresh-values');

  await expect
    .poll(() => lab.cell(1).locator('.jp-nbscribe-value').allTextContents())
    .toEqual(cases.values.map(({ shown }) => shown));
  await expect(
    lab.cell(1).locator('li :is(b, strong, mjx-container)')
  ).toHaveCount(0);
  expect(await lab.python(traces)).toBe(before);
  expect(await lab.python('calls')).toBe('[1]');
  await lab.run(3);
  await expect(lab.cell(3).locator('.jp-InputPrompt')).toHaveText('[2]:');
});

test('values stand in headings, lists, tables, quotes, HTML and math', async ({
  lab,
  page
}) => {
  await lab.create(
    [
      code('n = 12'),
      md('# One\n## N = << n >> at $<< n >>$\n## Last'),
      md(
        '- << n >>\n\n> **<< n >>**th\n\n| k |\n|---|\n| << n | 1 >> |\n\n<div>\nFound << n >>\n</div>'
      ),
      md("$y = << n * 100:, >>x$\n\n$$\n\\frac{<< n >>}{<< '}$ \\\\x' >>}\n$$")
    ],
    { metadata: { 'toc-autonumbering': true } }
  );
  await page.sidebar.openTab('table-of-contents');
  await lab.runAll();

  await expect(
    lab.cell(2).locator('li, blockquote, td, .jp-RenderedMarkdown > div')
  ).toHaveText(['12', '12th', '13', 'Found 12']);
  await expect(lab.cell(2).locator('strong')).toHaveText('12');
  await expect(lab.cell(3).locator('math')).toHaveText([
    'y=1,200x',
    // MathJax 3 and 4 draw a backslash with different characters.
    /^12}\$\s[\\∖]x$/
  ]);
  await expect(lab.cell(1).locator('h1, h2')).toHaveText([
    /^1\. One/,
    /^1\.1\. N = 12 at 12/,
    /^1\.2\. Last/
  ]);
  await expect(page.locator('.jp-tocItem-content')).toHaveText([
    '1. One',
    '1.1. N = 12 at $12$',
    '1.2. Last'
  ]);

  // The mark of a displayed formula stands beside it, and so takes no line.
  await lab.type(0, '0');
  const mark = lab.cell(3).locator('mjx-container[display] + [data-state]');
  await expect(mark).toHaveAttribute('data-state', 'stale');
  await expect
    .poll(() =>
      mark.evaluate(
        node =>
          node.getBoundingClientRect().top -
          node.previousElementSibling!.getBoundingClientRect().bottom
      )
    )
    .toBeLessThan(0);
});

test('rich values go through rendermime, on the line or in a block', async ({
  lab
}) => {
  await lab.create([
    code(`import ipywidgets, pandas, sympy
from IPython.display import HTML, SVG, Image, Markdown
df = pandas.DataFrame({"x": [1, 2]})
box = ipywidgets.Checkbox(description="Tick")
svg = SVG('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
png = Image(b"\\x89PNG", format="png", width=30, height=20)`),
    md(
      "A << HTML('<b>bold</b>') >> << Markdown('*word*') >> << sympy.Symbol('t')**2 >> << svg >> << png >>"
    ),
    md('<< df >> << df.plot(figsize=(2, 1)) >> << box >>'),
    code('pass')
  ]);
  await lab.runAll();

  const line = lab.cell(1);
  await expect(line.locator('b, em, math')).toHaveText(['bold', 'word', 't2']);
  await expect(line.locator('img[src^="data:image/svg"]')).toHaveCount(1);
  await expect(line.locator('img[src^="data:image/png"]')).toHaveAttribute(
    'width',
    '30'
  );
  await expect(line.locator('.jp-mod-block')).toHaveCount(0);
  const paragraph = line.locator('.jp-RenderedMarkdown > p').first();
  expect((await paragraph.boundingBox())!.height).toBeLessThan(35);
  await expect(line.locator('em')).toHaveCSS(
    'font-size',
    await paragraph.evaluate(p => getComputedStyle(p).fontSize)
  );

  await expect(
    lab.cell(2).locator('.jp-mod-block :is(table, img)')
  ).toHaveCount(2);
  await expect(lab.cell(3).locator('.jp-OutputArea-child')).toHaveCount(0);
  await lab.cell(2).getByRole('checkbox').check();
  await expect.poll(() => lab.python('box.value')).toBe('True');
});

test('a failure shows its source, explains itself to mouse and keyboard, and stops nothing', async ({
  lab,
  page
}) => {
  await lab.create([
    code('def share(n):\n    return 1 / n'),
    md('<< share(0) >> << 2 >> << bonjour le monde >> $<< nope >>$'),
    code('done = 1')
  ]);
  await lab.expectStates(
    'unevaluated',
    'unevaluated',
    'unevaluated',
    'unevaluated'
  );
  await expect(lab.values.first()).toHaveText('<< share(0) >>');
  await lab.runAll();
  await lab.expectStates('error', 'fresh', 'error', 'error');
  await expect(lab.values).toHaveText([
    '<< share(0) >>',
    '2',
    '<< bonjour le monde >>',
    ''
  ]);
  await expect(lab.cell(1).locator('math')).toContainText('nope');
  expect(await lab.python('done')).toBe('1');

  const tooltip = page.getByRole('tooltip');
  await lab.values.nth(1).focus();
  await page.keyboard.press('Shift+Tab');
  await expect(tooltip).toContainText(
    /ZeroDivisionError[^]*in share[^]*return 1 \/ n/
  );
  await expect(lab.values.first()).toHaveAccessibleDescription(
    /ZeroDivisionError/
  );
  await page.keyboard.press('Escape');
  await expect(tooltip).toBeHidden();
  await lab.values.last().hover();
  await expect(tooltip).toContainText('NameError');
});

test('long text is folded, and a value past the limit gets a notice', async ({
  lab
}) => {
  await lab.create([
    md("<< 'ab ' * 700 >>"),
    md("<< 'x' * 50_000_000 >>"),
    md('<< big >>', { '<< big >>': stored('x'.repeat(6e6)) })
  ]);
  await expect(lab.values.last()).toHaveText(
    '<< big >>too large to show (6 MB)'
  );
  await lab.run(0);
  await lab.run(1);
  await expect(lab.values.nth(1)).toContainText('too large to show (50 MB)');
  await lab.values
    .getByRole('button', { name: /1,100 characters left/ })
    .click();
  await expect(lab.values.first()).toHaveText('ab '.repeat(700), {
    useInnerText: true
  });
});

test('only running a cell evaluates: not opening, rendering, undoing, outputs or previews', async ({
  lab,
  page
}) => {
  await lab.create([
    code(
      "from IPython.display import Markdown\ncalls = []\nMarkdown('out << calls.append(1) >>')"
    ),
    md('<< calls.append(2) >>')
  ]);
  await lab.run(0);
  await expect(lab.cell(0).locator('.jp-OutputArea-output:visible')).toHaveText(
    'out << calls.append(1) >>'
  );
  await lab.type(1, ' more');
  await page.keyboard.press('ControlOrMeta+z');
  await lab.inPanel(
    ({ content }) => void Object.assign(content.widgets[1], { rendered: true })
  );
  await lab.command('notebook:delete-cell');
  await lab.command('notebook:undo-cell-action');
  await lab.command('notebook:render-all-markdown');
  await lab.save();
  await lab.reopen();
  await lab.expectStates('unevaluated');
  expect(await lab.python('calls')).toBe('[]');

  lab.write('text << 1 + 1 >>', 'notes.md');
  await lab.command('docmanager:open', {
    path: lab.path('notes.md'),
    factory: 'Markdown Preview'
  });
  await expect(page.locator('.jp-MarkdownViewer p')).toHaveText(
    'text << 1 + 1 >>'
  );
});
