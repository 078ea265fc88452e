import { code, expect, md, stored, test } from './support/fixtures';
import type { Lab } from './support/lab';

async function create(
  lab: Lab,
  name: string,
  language: string,
  cells: object[]
) {
  const { kernelspecs } = await (
    await fetch(`${lab.server.url}/api/kernelspecs`)
  ).json();
  test.skip(
    !kernelspecs[name] && !process.env.CI,
    `The ${name} kernel is not installed.`
  );
  const metadata = {
    kernelspec: { name, language, display_name: name },
    language_info: { name: language }
  };
  await lab.create(cells, { metadata });
}

test('R: values read as in prose, in document order, and an error stops nothing', async ({
  lab
}) => {
  await create(lab, 'ir', 'R', [
    code('df <- data.frame(x = c(1, 2)); a <- 1'),
    md(
      '<< mean(df$x) >> << "it\'s é" >> << 1:3 >> << a >> << stop("no") >> << NULL >> << df$x[2] >>'
    ),
    code('a <- 2; ls()'),
    md('<< a >> $<< df$x[1] >>$ << df >> << plot(df$x) >>'),
    code('invisible()')
  ]);
  await lab.runAll();
  await expect(lab.cell(1).locator('.jp-nbscribe-value')).toHaveText([
    '1.5',
    "it's é",
    '1, 2, 3',
    '1',
    '<< stop("no") >>',
    'NULL',
    '2'
  ]);
  await expect(lab.values.nth(4)).toHaveAttribute(
    'aria-description',
    /Error: no/
  );
  await expect(lab.cell(2).locator('.jp-OutputArea-output li')).toHaveText([
    "'a'",
    "'df'"
  ]);
  await expect(lab.values.nth(7)).toHaveText('2');
  await expect(lab.cell(3).locator('math').first()).toHaveText('1');
  await expect(
    lab.cell(3).locator('.jp-mod-block :is(table, img)')
  ).toHaveCount(2);
  await expect(lab.cell(4).locator('.jp-InputPrompt')).toHaveText('[3]:');
  await expect(lab.cell(4).locator('.jp-OutputArea-child')).toHaveCount(0);

  await lab.type(3, " it's << me");
  await lab.page.keyboard.type('dian.def');
  await lab.complete('median.default');
  await expect(lab.cell(3).locator('.cm-content')).toContainText(
    '<< median.default'
  );
});

test('R: a cell that ran twice outdates what is below, until Update Results', async ({
  lab
}) => {
  await create(lab, 'ir', 'R', [
    code('n <- 1'),
    code('n <- n * 2'),
    md('<< n >>')
  ]);
  await lab.runAll();
  await lab.run(1);
  await lab.expectStates('stale');
  await lab.command('nbscribe:update-results');
  await lab.expectStates('fresh');
  await expect(lab.values).toHaveText('2');
});

test('bash: the same, and an empty reply keeps the stored value', async ({
  lab
}) => {
  await create(lab, 'bash', 'bash', [
    code('a=1'),
    md(
      '<< $a >> << echo "a b" | wc -w >> << ls /no/such/folder >> << true >>',
      { '<< true >>': stored('old') }
    ),
    code('a=2'),
    md('<< $((a * 3)) >>')
  ]);
  await lab.runAll();
  await expect(lab.values).toHaveText([
    '1',
    '2',
    '<< ls /no/such/folder >>',
    'old',
    '6'
  ]);
  await expect(lab.values.nth(2)).toHaveAttribute(
    'aria-description',
    /No such file/
  );
  await expect(lab.values.nth(3)).toHaveAttribute(
    'aria-description',
    /gave no value/
  );

  // Update Results ends, and does not ask for a restart to get one.
  await lab.command('nbscribe:update-results');
  await expect(lab.values.nth(3)).toHaveText('old');
});
