import { test as base } from '@playwright/test';
import fs from 'node:fs';
import path from 'node:path';
import { environment, pip } from '../support/environment';
import { FILE, Lab } from '../support/lab';
import { PROJECT, Server, type IServerOptions } from '../support/server';

export const NEWEST: [string, string[]] = [
  'newest',
  ['jupyterlab>=4,<5', 'notebook>=7,<8']
];

/** The Python of an environment with these packages and the wheel that was just built. */
export function installed(name: string, packages: string[]): string {
  const python = environment(`environments/${name}`, packages);
  const folder = path.join(PROJECT, 'build/wheel');
  pip(python, 'uninstall', '--yes', 'nbscribe');
  pip(python, 'install', path.join(folder, fs.readdirSync(folder)[0]));
  return python;
}

/** Load the page with a notebook open, as a user who follows a link does. */
export async function visit(lab: Lab, name = FILE): Promise<void> {
  const { url, options } = lab.server;
  const route = options.app === 'notebook' ? 'notebooks' : 'doc/tree';
  await lab.page.goto(`${url}/${route}/${name}?token=${options.token ?? ''}`);
  await lab.page.locator('.jp-Cell').first().waitFor();
  await lab.page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
  await lab.page.waitForFunction(() =>
    window.jupyterapp.shell.currentWidget?.hasClass('jp-NotebookPanel')
  );
  await lab.idle();
}

/** `launch` starts a server; `browse` gives a browser of its own on it. */
export const test = base.extend<{
  launch: (options: IServerOptions) => Promise<Server>;
  browse: (server: Server) => Promise<Lab>;
}>({
  launch: async ({ browser: _ }, use) => {
    const servers: Server[] = [];
    await use(async options => {
      servers.push(new Server(options));
      return servers.at(-1)!.start();
    });
    await Promise.all(servers.map(server => server.dispose()));
  },
  browse: async ({ browser }, use) => {
    const labs: Lab[] = [];
    const errors: Error[] = [];
    await use(async server => {
      const page = await browser.newPage();
      page.on('pageerror', error => errors.push(error));
      page.on('dialog', dialog => dialog.accept());
      labs.push(new Lab(page, server, ''));
      return labs.at(-1)!;
    });
    await Promise.all(labs.map(lab => lab.page.close()));
    base
      .expect(
        errors.filter(error => error.stack?.includes('/extensions/nbscribe/'))
      )
      .toEqual([]);
  }
});
