import { test } from '@playwright/test';
import type { Lab } from '../ui-tests/support/lab';
import { code, md, notebook } from '../ui-tests/support/notebooks';
import { closeLab, openLab, race, report, STOCK } from './measure';

const IDLE_SECONDS = 20;

const thousand = (change: number) =>
  notebook(
    Array.from({ length: 1000 }, (_, at) =>
      at % 2 ? md(`Paragraph ${at}`) : code(`x = ${at === 2 ? change : at}`)
    )
  );

/** From the page's first request until the first frame with the changed cell. */
function timeUpdate(lab: Lab, change: number, reloads: boolean) {
  return lab.inPanel(
    async ({ context }, { text, reloads }) => {
      const start = performance.now();
      if (reloads) {
        await context.revert();
      } else {
        window.dispatchEvent(new Event('focus'));
      }
      const frame = () => new Promise(requestAnimationFrame);
      while (context.model.sharedModel.getCell(2).source !== text) {
        await frame();
      }
      await frame();
      return performance.now() - start;
    },
    { text: `x = ${change}`, reloads }
  );
}

test('one changed cell in 1,000', async ({ browser }) => {
  const [ours, stock] = [await openLab(browser), await openLab(browser, STOCK)];
  let change = 5000;
  for (const lab of [ours, stock]) {
    lab.write(thousand(change));
    await lab.open({ kernel: false });
  }
  const contender = (lab: Lab) => async () => {
    await lab.page.evaluate(() => new Promise(r => requestIdleCallback(r)));
    // So that each round pays for the version that is kept first.
    const dismiss = lab.panel.locator(
      '.jp-mod-floating:visible [title=Dismiss]'
    );
    if (await dismiss.count()) {
      await dismiss.click();
    }
    // Just after a look, so that none comes before the clock starts.
    if (lab === ours) {
      await lab.page.waitForResponse(/report\.ipynb\?content=0/);
    }
    lab.write(thousand(++change));
    return timeUpdate(lab, change, lab === stock);
  };
  const { merging } = await race(7, { merging: contender(ours) });
  // Once, as it takes most of a minute.
  const reloading = await contender(stock)();
  report('Merging it, to Reload from Disk', merging, reloading, '0.25');
  await Promise.all([ours, stock].map(closeLab));
});

test('20 idle notebooks', async ({ browser }) => {
  const labs = [await openLab(browser), await openLab(browser, STOCK)];
  for (const lab of labs) {
    for (let count = 0; count < 20; count++) {
      const name = `idle-${count}.ipynb`;
      lab.write(notebook([md('Text'), code('x = 1')]), name);
      await lab.open({ name, kernel: false });
    }
  }
  const [ours, stock] = await Promise.all(
    labs.map(async ({ page }) => {
      const session = await page.context().newCDPSession(page);
      await session.send('Performance.enable', { timeDomain: 'threadTicks' });
      const busy = async () =>
        (await session.send('Performance.getMetrics')).metrics.find(
          ({ name }) => name === 'TaskDuration'
        )!.value;
      const pause = (seconds: number) =>
        new Promise(resolve => setTimeout(resolve, seconds * 1000));
      await pause(5);
      const requests: string[] = [];
      page.on('request', request => requests.push(request.url()));
      const before = await busy();
      await pause(IDLE_SECONDS);
      const share = (((await busy()) - before) / IDLE_SECONDS) * 1000;
      return { share, requests };
    })
  );
  report(
    "The page's busy time, to stock",
    ours.share,
    stock.share,
    'none',
    'ms/s'
  );
  report(
    'Requests, to stock',
    ours.requests.length / IDLE_SECONDS,
    stock.requests.length / IDLE_SECONDS,
    'none',
    'a second'
  );
  const reads = ours.requests.filter(url =>
    /ipynb.*(content|hash)=1/.test(url)
  );
  console.log(`Requests that read or hash a notebook: ${reads.length}`);
  await Promise.all(labs.map(closeLab));
});
