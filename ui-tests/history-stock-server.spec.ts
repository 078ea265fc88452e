import { code, expect, test } from './support/fixtures';
import {
  createWithHistory,
  panelOf,
  sourcesOnDisk,
  sourcesOnScreen,
  titlesOf
} from './support/history';

test.use({ serverOptions: { serverExtension: false } });

test("the panel restores the server's one checkpoint", async ({ lab }) => {
  await lab.configure('nbscribe:autosave', 'interval', 1);
  await createWithHistory(lab, [code('a')]);
  await lab.type(0, 'b');
  await expect.poll(() => lab.text()).toContain('"ab"');
  await lab.configure('nbscribe:autosave', 'interval', 0);

  await lab.command('nbscribe:show-history');
  await expect(panelOf(lab)).toContainText('does not keep');
  await titlesOf(lab).click();
  await lab.command('nbscribe:restore-version');
  expect(sourcesOnDisk(lab)).toEqual(['a']);
  await lab.command('nbscribe:undo-restore');
  expect(await sourcesOnScreen(lab)).toEqual(['ab']);

  await lab.start('nbscribe:create-checkpoint', { name: 'Draft' });
  await expect(lab.dialog).toContainText('cannot have a name');
});
