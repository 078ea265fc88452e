import { expect } from '@playwright/test';
import { draftsIn, sourcesOnScreen, titlesOf } from '../support/history';
import type { Lab } from '../support/lab';
import { code, md, notebook } from '../support/notebooks';
import { Hub } from './hub';
import { installed, test as base, visit } from './installed';

const test = base.extend<{ hub: Hub }>({
  hub: async ({ browser: _ }, use, info) => {
    const hub = new Hub(installed('hub', ['jupyterlab>=4,<5', 'jupyterhub']));
    try {
      await hub.start();
      await use(hub);
    } finally {
      await hub.dispose();
      await info.attach('hub.log', { body: hub.log });
    }
  }
});

const REPORT = notebook([
  code('a = 6 * 7\nprint("private", a)'),
  md('It is << a >>.')
]);

async function aliceWorks(lab: Lab) {
  lab.write(REPORT);
  await visit(lab);
  await lab.command('docmanager:toggle-autosave');
  await lab.expectStates('blocked');
  await lab.start('nbscribe:review-trust');
  await lab.answer('Trust');
  await lab.expectStates('unevaluated');
  await lab.runAll();
  await lab.command('nbscribe:create-checkpoint', { name: 'By Alice' });
  await lab.command('nbscribe:toggle-scrub-on-save');
  await lab.save();
  expect(lab.text()).not.toContain('output_type');
  await aliceHasHerWork(lab);
}

async function aliceHasHerWork(lab: Lab) {
  await visit(lab);
  await lab.expectStates('cached');
  await expect(lab.values).toHaveText(['42']);
  await lab.command('nbscribe:show-history');
  await expect(titlesOf(lab).filter({ hasText: 'By Alice' })).toHaveCount(1);
}

test('on JupyterHub each user has their own history, trust, outputs and drafts', async ({
  hub,
  page
}) => {
  page.on('dialog', dialog => dialog.accept());
  // One browser, as on a shared computer: all of a hub's servers have one origin.
  const alice = await hub.signIn(page, 'alice');
  await aliceWorks(alice);
  await alice.type(0, ' # unsaved');
  await expect.poll(() => draftsIn(alice)).toContain('# unsaved');
  const routes: string[] = await page.evaluate(
    () =>
      JSON.parse(document.getElementById('jupyter-config-data')!.textContent!)
        .nbscribeRoutes
  );
  expect(routes).toEqual(
    expect.arrayContaining(['history', 'trust', 'kept-outputs'])
  );
  await page.goto(`${hub.url}/hub/logout`);

  const bob = await hub.signIn(page, 'bob');
  // The very bytes that Alice has signed, under the same name.
  bob.write(alice.text());
  await visit(bob);
  await bob.expectStates('blocked');
  await bob.command('nbscribe:create-checkpoint', { name: 'By Bob' });
  await bob.command('nbscribe:show-history');
  await expect(titlesOf(bob).filter({ hasText: /By |Unsaved/ })).toHaveText([
    'By Bob'
  ]);
  await expect(bob.panel).not.toContainText(/private 42|unsaved/);

  await test.step("no route leads to the other's", async () => {
    const tokens = {
      alice: hub.token('alice'),
      bob: hub.token('bob'),
      nobody: ''
    };
    const ask = (who: string, method: string, url: string) =>
      fetch(url, {
        method,
        redirect: 'manual',
        headers: tokens[who] ? { Authorization: `token ${tokens[who]}` } : {},
        body: method === 'GET' ? undefined : '{}'
      });
    const users = { alice, bob };
    for (const [me, other] of [
      ['alice', 'bob'],
      ['bob', 'alice']
    ]) {
      const [mine, theirs] = [me, other].map(
        user => `${users[user].server.url}/nbscribe`
      );
      const own = await ask(me, 'GET', `${mine}/history/report.ipynb`);
      expect(await own.text()).toMatch(new RegExp(`By ${me}`, 'i'));
      for (const route of routes) {
        const statuses: number[] = [];
        for (const method of ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']) {
          const url = `${theirs}/${route}/report.ipynb`;
          for (const who of [me, 'nobody']) {
            statuses.push((await ask(who, method, url)).status);
          }
          const above = await ask(
            me,
            method,
            `${mine}/${route}/..%2F${other}%2Freport.ipynb`
          );
          expect([400, 404, 405], `${method} ${route}`).toContain(above.status);
        }
        // 405 is for a method that the route does not have.
        expect(
          [...new Set(statuses)].filter(status => status !== 405),
          route
        ).toEqual([403]);
      }
    }
  });

  await page.goto(`${hub.url}/hub/logout`);
  await aliceHasHerWork(await hub.signIn(page, 'alice'));
  await alice.panel.getByRole('button', { name: 'Recover' }).click();
  await expect
    .poll(async () => (await sourcesOnScreen(alice))[0])
    .toContain('# unsaved');
});
