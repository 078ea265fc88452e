import { test } from '@playwright/test';
import type { Lab } from '../ui-tests/support/lab';
import { code, md, notebook } from '../ui-tests/support/notebooks';
import {
  closeLab,
  openLab,
  peerEnvironment,
  race,
  raceStock,
  report,
  STOCK
} from './measure';

const TYPED = 'the quick brown fox jumps ';
/** Part of what is measured: it is longer than any pause that work is put off for. */
const PAUSE_MS = 1000;

const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));
const sums = (cell: number) => times(5, i => `x + ${cell * 5 + i}`);

/** From the command until the first cell is drawn. */
async function timeOpening(lab: Lab): Promise<number> {
  const elapsed = await lab.page.evaluate(async path => {
    const start = performance.now();
    const kernelPreference = { shouldStart: false, canStart: false };
    const panel = await window.jupyterapp.commands.execute('docmanager:open', {
      path,
      kernelPreference
    });
    await panel.revealed;
    while (!panel.node.querySelector('.jp-RenderedMarkdown p')) {
      await new Promise(requestAnimationFrame);
    }
    const end = performance.now();
    panel.dispose();
    return end - start;
  }, lab.path());
  await lab.page.evaluate(
    () => new Promise(resolve => requestIdleCallback(resolve))
  );
  return elapsed;
}

/** From the command until the last value is in the notebook's model, in a newly opened notebook. */
async function timeRunAll(lab: Lab, cells: object[]): Promise<number> {
  await lab.create([code('x = 1_000_000'), ...cells]);
  // JupyterLab builds off-screen cells in idle time; that is opening, not running.
  await lab.page.waitForFunction(
    () =>
      window.jupyterapp.shell.currentWidget.content.widgets.every(
        cell => !cell.isPlaceholder()
      ),
    null,
    { timeout: 300_000 }
  );
  const elapsed = await lab.inPanel(
    async ({ model }, last) => {
      const cell = model!.cells.get(model!.cells.length - 1);
      const start = performance.now();
      void window.jupyterapp.commands.execute('notebook:run-all-cells');
      while (!JSON.stringify(cell.toJSON()).includes(last)) {
        await new Promise(requestAnimationFrame);
      }
      return performance.now() - start;
    },
    String(1_000_000 + cells.length * 5 - 1)
  );
  await lab.idle();
  await lab.close();
  return elapsed;
}

const withExpressions = (count: number) =>
  times(count, i =>
    md(
      sums(i)
        .map(sum => `<< ${sum} >>`)
        .join(' and ')
    )
  );

test('opening 1,000 cells without expressions', async ({ browser }) => {
  const cells = times(1000, i =>
    i % 2 ? code(`x = ${i}`) : md(`Some *prose*, number ${i}.`)
  );
  const [[title, ours, stock]] = await raceStock(
    browser,
    15,
    lab => void lab.write(notebook(cells)),
    { 'Opening, to stock': timeOpening }
  );
  report(title, ours, stock, 'at most 1.05');
});

test('Run All with 1,000 values', async ({ browser }) => {
  const labs = [await openLab(browser), await openLab(browser, STOCK)];
  const printing = times(200, i => code(`print(${sums(i).join(', ')})`));
  const { ours, tenth, stock } = await race(3, {
    ours: () => timeRunAll(labs[0], withExpressions(200)),
    tenth: () => timeRunAll(labs[0], withExpressions(20)),
    stock: () => timeRunAll(labs[1], printing)
  });
  report('Run All, to printing from code cells', ours, stock, 'at most 1');
  report('Run All of 200 cells, to 20 cells', ours, tenth, 'at most 12');
  await Promise.all(labs.map(closeLab));
});

test('the same beside jupyterlab-myst', async ({ browser }) => {
  const python = peerEnvironment('myst', [
    'jupyterlab~=4.7.0',
    'jupyterlab-myst'
  ]);
  const labs = [
    await openLab(browser),
    await openLab(browser, { python, serverExtension: false })
  ];
  const roles = times(200, i =>
    md(
      sums(i)
        .map(sum => `{eval}\`${sum}\``)
        .join(' and ')
    )
  );
  const { ours, myst } = await race(3, {
    ours: () => timeRunAll(labs[0], withExpressions(200)),
    myst: () => timeRunAll(labs[1], roles)
  });
  report('Run All, to jupyterlab-myst', ours, myst, 'under 1');
  await Promise.all(labs.map(closeLab));
});

test('typing in a cell of 1,000 lines', async ({ browser }) => {
  const source = times(1000, i =>
    i % 5 ? `Some *prose* on line ${i}.` : `It is << x + ${i} >>.`
  ).join('\n');
  // The page's busy time, so that work which is put off until a pause counts too.
  const typingBefore = (words: string) => async (lab: Lab) => {
    const { page } = lab;
    await lab.edit(0, source.indexOf(words));
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Performance.enable');
    await page.keyboard.type(TYPED, { delay: 120 });
    await page.waitForTimeout(PAUSE_MS);
    const { metrics } = await devtools.send('Performance.getMetrics');
    await devtools.detach();
    const busy = metrics.find(({ name }) => name === 'TaskDuration')!;
    return (busy.value * 1000) / TYPED.length;
  };
  const results = await raceStock(
    browser,
    3,
    lab => lab.create([md(source)], { kernel: false }),
    // Last in the cell first, so that what is typed moves none of the later places.
    {
      'in prose': typingBefore('prose* on line 11.'),
      'beside an expression': typingBefore('is << x + 5 >>'),
      'inside an expression': typingBefore('x + 0 >>')
    }
  );
  for (const [where, ours, stock] of results) {
    report(`A keystroke ${where}, to stock`, ours, stock, 'at most 1.05');
  }
});
