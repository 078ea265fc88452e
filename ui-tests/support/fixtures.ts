import { expect, JupyterLabPage, test as base } from '@jupyterlab/galata';
import { Lab } from './lab';
import { Server, type IServerOptions } from './server';

export { expect };
export * from './notebooks';

// Galata allows JupyterLab 15 s to start, which a busy machine exceeds, and has no option for
// it. Wait for the start itself, for as long as the test may take.
const { waitForCondition } = JupyterLabPage.prototype;
JupyterLabPage.prototype.waitForCondition = function (condition, timeout) {
  return waitForCondition.call(this, condition, timeout ?? base.info().timeout);
};

/**
 * Galata's `test` with a server for each worker, and `lab` to drive the page.
 * `test.use({ serverOptions })` at the top of a file gives it a server of another kind.
 */
export const test = base.extend<
  { lab: Lab },
  { serverOptions: IServerOptions; server: Server }
>({
  serverOptions: [{}, { scope: 'worker', option: true }],
  server: [
    async ({ serverOptions }, use) => {
      const server = await new Server(serverOptions).start();
      await use(server);
      await server.dispose();
    },
    { scope: 'worker', timeout: 120_000 }
  ],
  baseURL: ({ server }, use) => use(server.url),
  // The server's whole folder goes when the worker ends.
  serverFiles: 'on',
  // Galata's tracking of these loses a kernel that restarts; `lab` ends them instead.
  kernels: null,
  sessions: null,
  waitForApplication: ({ server: _ }, use) =>
    use(async page => {
      await page.evaluate(() =>
        window.jupyterapp.restored.then(() => undefined)
      );
      await page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
    }),
  lab: async ({ page, server, tmpPath }, use) => {
    const errors: Error[] = [];
    page.on('pageerror', error => errors.push(error));
    await use(new Lab(page, server, tmpPath));
    await server.endSessions();
    expect(
      errors.filter(error => error.stack?.includes('/extensions/nbscribe/'))
    ).toEqual([]);
  }
});
