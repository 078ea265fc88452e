import { expect, md, test } from './support/fixtures';

test.use({ serverOptions: { serverExtension: false } });

test('approval lasts until the notebook is closed, and the review says so', async ({
  lab
}) => {
  await lab.create([md('<< 1 + 1 >>')]);
  await lab.expectStates('blocked');
  await lab.start('nbscribe:review-trust');
  await expect(lab.dialog).toContainText('lasts only until');
  await lab.answer('Trust');
  await lab.expectStates('unevaluated');
  await lab.runAll();
  await expect(lab.values).toHaveText('2');
  await lab.save();
  await lab.reopen();
  await lab.expectStates('blocked');
});
