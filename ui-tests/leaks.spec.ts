import {
  code,
  expect,
  md,
  notebook,
  PIXEL,
  stored,
  test
} from './support/fixtures';

// That one is first drawn when a poll answers, at no set moment, and then listens to the document.
test.use({
  serverOptions: { disabled: ['@jupyterlab/workspaces-extension:indicator'] }
});

/** Runs in the page before JupyterLab, and counts the timers that nbscribe holds. */
function countResources() {
  const isOurs = () =>
    new Error().stack!.split('\n')[3]?.includes('/extensions/nbscribe/');
  const timers = new Set<number>();
  for (const name of ['setTimeout', 'setInterval']) {
    const set = window[name];
    window[name] = (action, ...rest) => {
      const id = set(
        () => (
          name === 'setTimeout' && timers.delete(id),
          action(...rest.slice(1))
        ),
        rest[0]
      );
      if (isOurs()) {
        timers.add(id);
      }
      return id;
    };
  }
  for (const name of ['clearTimeout', 'clearInterval']) {
    const clear = window[name];
    window[name] = id => (timers.delete(id), clear(id));
  }
  Object.assign(window, { ourTimers: timers });
}

test('opening and closing 50 notebooks leaves no listener, timer or widget behind', async ({
  lab,
  page
}) => {
  test.slow();
  await page.addInitScript(countResources);
  await page.reload();
  const attachments = {
    '<< x >>': stored({ 'text/html': '<b>1</b>' }),
    'dot.png': { 'image/png': PIXEL }
  };
  const names = Array.from({ length: 57 }, (_, index) => `${index}.ipynb`);
  names.forEach(name =>
    lab.write(
      notebook([
        code('x = 1'),
        md('# N << x >> ![](attachment:dot.png)', attachments)
      ]),
      name
    )
  );
  await lab.command('nbscribe:show-history');

  const devtools = await page.context().newCDPSession(page.mainFrame());
  const listenersOn = async (expression: string) => {
    const { result } = await devtools.send('Runtime.evaluate', { expression });
    return (
      await devtools.send('DOMDebugger.getEventListeners', {
        objectId: result.objectId!
      })
    ).listeners.length;
  };
  const census = async () => {
    await devtools.send('HeapProfiler.collectGarbage');
    const inPage = await page.evaluate(() => ({
      timers: window.ourTimers.size,
      elements: document.querySelectorAll('[class*="jp-nbscribe"]').length,
      // Whatever of ours is still connected to a notebook's signals keeps its model alive.
      // Before 4.7 JupyterLab keeps most models alive itself, so the count tells nothing.
      ...(!/^4\.[0-6]\./.test(window.jupyterapp.version) && {
        notebooks: window.models.filter(model => model.deref()).length
      })
    }));
    return {
      ...inPage,
      listeners: (await listenersOn('window')) + (await listenersOn('document'))
    };
  };
  const edit = async (name: string) => {
    await lab.open({ name, kernel: false });
    await lab.values.waitFor();
    await lab.inPanel(({ model }) => {
      (window.models ??= []).push(new WeakRef(model!));
      model!.sharedModel.getCell(0).setSource('x = 2');
    });
  };
  const visit = async (name: string) => {
    await edit(name);
    await lab.close();
  };

  // What is made once, on first use, is no leak.
  for (const name of names.splice(0, 3)) {
    await visit(name);
  }
  const before = await census();
  const leaks = async () =>
    Object.entries(await census())
      .filter(([kind, count]) => count > before[kind])
      .map(([kind]) => kind);
  for (const name of names.splice(0, 50)) {
    await visit(name);
  }
  await expect.poll(leaks).toEqual([]);

  // Notebooks that stay open hold some of each kind, so no count is blind.
  await lab.configure('nbscribe:autosave', 'interval', 3600);
  for (const name of names) {
    await edit(name);
  }
  await expect.poll(leaks).toEqual(Object.keys(before));
});
