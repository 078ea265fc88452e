import { expect, test } from '@playwright/test';
import fs from 'node:fs';
import path from 'node:path';
import { Lab } from './support/lab';
import { notebook } from './support/notebooks';
import { notice, ran } from './support/scrub';
import { Server } from './support/server';

let server: Server;
test.beforeAll(async () => {
  server = new Server();
  fs.mkdirSync(path.join(server.home, '.git'));
  fs.writeFileSync(
    path.join(server.home, 'nbscribe.toml'),
    'scrub-on-save = true'
  );
  await server.start();
});
test.afterAll(() => server.dispose());

test('a project file above the root is not passed over in silence', async ({
  page
}) => {
  const lab = new Lab(page, server, '');
  lab.write(notebook([ran('a', 'output')]));
  await page.goto(`${server.url}/lab/tree/${lab.path()}`);
  await expect(notice(lab)).toContainText("above the server's root folder", {
    timeout: 60_000
  });
  await lab.command('nbscribe:toggle-scrub-on-save');
  await expect(notice(lab)).toBeHidden();
});
