/** @jest-environment jsdom */
import { digest } from '../../core/digest';
import { md, notebook, type, Workbench } from '../../host/__tests__/workbench';
import { trustPlugin } from '../plugin';

async function start(
  source: string,
  check = () => ({ digests: [digest('known')] })
) {
  const bench = new Workbench({ trust: () => undefined, 'trust-check': check });
  const service = bench.activate(trustPlugin);
  const context = await bench.open(notebook([md(source)]));
  const trust = service.forNotebook(context);
  const vouched = async () => {
    await context.save();
    return bench.requests.findLast(
      ({ route, body }) => route === 'contents' && body
    )!.body.nbscribe_trusted;
  };
  return { bench, context, trust, vouched };
}

it('knows what the server vouches for by the time that the notebook is ready', async () => {
  const { trust } = await start('<< known >> << strange >>');
  expect([trust.mayRun('known'), trust.mayRun('strange')]).toEqual([
    true,
    false
  ]);
});

it('opens the notebook, with all blocked, if the server cannot tell', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const { trust, vouched } = await start('<< known >>', () => {
    throw new Error('Down');
  });
  expect([trust.mayRun('known'), await vouched()]).toEqual([false, undefined]);
  expect(warn).toHaveBeenCalledWith(
    expect.stringContaining('stay blocked'),
    expect.anything()
  );
  warn.mockRestore();
});

it('vouches in a save for what was typed, and not for what arrived', async () => {
  const { context, vouched } = await start('<< strange >>');
  type(context.model, 0, ' << mine >>');
  context.model.sharedModel.addCell(md('<< pasted >>'));
  expect(await vouched()).toEqual([digest('mine')]);
});

it('does not take a copy of a blocked expression for writing', async () => {
  const { context, trust } = await start('<< strange >>');
  context.model.sharedModel.addCell(md(''));
  type(context.model, 1, '<< strange >>');
  expect(trust.mayRun('strange')).toBe(false);
});

it('blocks what a reload from disk brings', async () => {
  const { bench, context, trust } = await start('<< known >>');
  bench.write(notebook([md('<< known >> << pulled >>')]));
  await context.revert();
  expect([trust.mayRun('known'), trust.mayRun('pulled')]).toEqual([
    true,
    false
  ]);
});
