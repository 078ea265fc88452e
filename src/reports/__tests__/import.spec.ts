/** @jest-environment jsdom */
import {
  code,
  md,
  nextDialog,
  notebook,
  sourcesOf,
  type,
  Workbench
} from '../../host/__tests__/workbench';
import { ServerRoute } from '../../host/server';
import { bundleOf } from '../../host/translation';
import { trustPlugin } from '../../trust/plugin';
import { importInto } from '../import';

async function start() {
  const bench = new Workbench({
    import: () => ({
      cells: [{ index: 1, cell: md('<< x >>') }],
      changes: [
        { cell: 2, before: '{{x}}', after: '<< x >>', has_value: false }
      ],
      problems: [],
      doubtful: 0
    })
  });
  const trust = bench.activate(trustPlugin);
  const context = await bench.open(
    notebook([code('x = 1', 'secret'), md('{{x}}')])
  );
  const route = new ServerRoute(bench.app.serviceManager.contents, 'import');
  const done = importInto(
    { context, content: {} } as never,
    route,
    bundleOf(null)
  );
  const sources = () => sourcesOf(context.model.toJSON());
  return { bench, context, trust, done, sources, dialog: await nextDialog() };
}

it('converts cells without trusting them, and sends the server no output', async () => {
  const { bench, context, trust, done, sources, dialog } = await start();
  dialog.answer('Convert');
  await done;
  expect(sources()).toEqual(['x = 1', '<< x >>']);
  expect(trust.forNotebook(context).mayRun('x')).toBe(false);
  const sent = JSON.stringify(bench.requests);
  expect([sent.includes('{{x}}'), sent.includes('secret')]).toEqual([
    true,
    false
  ]);
});

it('changes nothing if the user declines', async () => {
  const { done, sources, dialog } = await start();
  dialog.answer('Cancel');
  await done;
  expect(sources()).toEqual(['x = 1', '{{x}}']);
});

it('does not overwrite an edit made while it asks', async () => {
  const { context, done, sources, dialog } = await start();
  type(context.model, 1, ' more');
  dialog.answer('Convert');
  await expect(done).rejects.toThrow('changed in the meantime');
  expect(sources()).toEqual(['x = 1', '{{x}} more']);
});
