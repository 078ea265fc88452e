import { code, expect, md, notebook, stored, test } from './support/fixtures';
import type { Lab } from './support/lab';

const ONE_THEN_TWO = [
  code('a = 1'),
  md('<< a >>'),
  code('a = 2'),
  md('<< a >>')
];

/** Text on top is evaluated after all the code, and any other text in its place. */
const TOP_THEN_IN_PLACE = [
  md("<< 'a' in dir() >>"),
  code('pass'),
  md("<< 'a' in dir() >>"),
  ...ONE_THEN_TWO
];

/** A cell or an expression can wait on this until the test creates the file `go`. */
const GATE = code(`import os, time
def gate(value):
    open("waiting", "w").close()
    while not os.path.exists("go"):
        time.sleep(0.02)
    return value`);

const atGate = (lab: Lab) => expect(() => lab.text('waiting')).toPass();

const storedTexts = (lab: Lab) =>
  lab.inPanel(panel =>
    panel
      .model!.sharedModel.toJSON()
      .cells.flatMap(cell =>
        Object.values(cell.attachments ?? {}).map(value => value['text/plain'])
      )
  );

test('Run All keeps document order, off screen too, with one request a cell', async ({
  lab
}) => {
  const filler = Array.from({ length: 80 }, () => md('filler\n\nmore'));
  await lab.create([
    code('a = 1'),
    md('<< a >> << a * 10 >>'),
    ...filler,
    code('a = 2'),
    md('<< a >>'),
    ...filler
  ]);
  await lab.inPanel(({ sessionContext, node }) => {
    sessionContext.session!.kernel!.anyMessage.connect((_, { msg }) => {
      if (msg.header.msg_type === 'execute_request') {
        node.dataset.requests = String(Number(node.dataset.requests ?? 0) + 1);
      }
    });
  });
  await lab.command('notebook:run-all-cells');
  await expect.poll(() => storedTexts(lab)).toEqual(['1', '10', '2']);
  // One more sets up the observer.
  await expect(lab.panel).toHaveAttribute('data-requests', '5');

  await lab.command('notebook:clear-all-cell-outputs');
  expect(await storedTexts(lab)).toEqual([]);
  await lab.start('notebook:restart-run-all');
  await lab.answer('Restart');
  await expect.poll(() => storedTexts(lab)).toEqual(['1', '10', '2']);
});

for (const moment of ['the session is requested', 'the kernel is starting']) {
  test(`Run All keeps document order as soon as ${moment}`, async ({
    lab,
    page
  }) => {
    lab.write(notebook(TOP_THEN_IN_PLACE));
    await lab.trust();
    await page.evaluate(
      async ([path, needsKernel]) => {
        const { commands } = window.jupyterapp;
        const { sessionContext } = await commands.execute('docmanager:open', {
          path
        });
        await new Promise(resolve =>
          sessionContext.kernelChanged.connect(
            (_, { newValue }) => (newValue || !needsKernel) && resolve(null)
          )
        );
        void commands.execute('notebook:run-all-cells');
      },
      [lab.path(), moment === 'the kernel is starting'] as const
    );
    await expect(lab.values).toHaveText(['True', 'False', '1', '2']);
    await lab.expectStates('fresh', 'fresh', 'fresh', 'fresh');
  });
}

test('Run All keeps document order when it has to start the kernel', async ({
  lab
}) => {
  await lab.create(TOP_THEN_IN_PLACE);
  await lab.inPanel(panel => panel.sessionContext.session!.shutdown());
  await lab.start('notebook:run-all-cells');
  await expect(lab.values).toHaveText(['True', 'False', '1', '2']);
});

test('an aborted run, an interrupt, a restart and no kernel keep the values and say why', async ({
  lab,
  page
}) => {
  await lab.create([
    GATE,
    code('1 / 0'),
    md('<< gate(2) >>', { '<< gate(2) >>': stored('old') }),
    code('after = 1')
  ]);
  const expectKept = async (why: RegExp) => {
    await expect(lab.values).toHaveAttribute('aria-description', why);
    await expect(lab.values).toHaveText('old');
    await expect(lab.values).not.toHaveAttribute('data-state', 'pending');
  };
  await lab.runAll();
  await expectKept(/stopped at an earlier cell/);

  await lab.select(2);
  await lab.start('notebook:run-all-below');
  await lab.expectStates('pending');
  await atGate(lab);
  await lab.command('notebook:interrupt-kernel');
  await expectKept(/interrupted/);
  await lab.idle();
  expect(await lab.python("'after' in dir()")).toBe('False');

  await lab.start('nbscribe:refresh-values');
  await lab.expectStates('pending');
  await lab.inPanel(panel => panel.sessionContext.restartKernel());
  await expectKept(/stopped or restarted/);

  await lab.inPanel(panel => panel.sessionContext.shutdown());
  await lab.command('nbscribe:refresh-values');
  await expectKept(/no kernel/);
  await expect(
    page.locator('.jp-toast-message', { hasText: 'has no kernel' })
  ).toBeVisible();
});

test('a kernel that dies leaves nothing pending', async ({ lab }) => {
  const text = "<< __import__('os')._exit(1) >>";
  await lab.create([md(text, { [text]: stored('old') })]);
  await lab.command('nbscribe:refresh-values');
  await lab.expectStates('cached');
  await expect(lab.values).toHaveText('old');
  await expect(lab.values).toHaveAttribute(
    'aria-description',
    /stopped or restarted/
  );
});

test('a late reply lands in a moved cell, but not in an edited or deleted one', async ({
  lab
}) => {
  await lab.create([
    GATE,
    md('<< gate(1) >>'),
    md('<< gate(2) >>'),
    md('<< gate(3) >>')
  ]);
  await lab.start('notebook:run-all-cells');
  await atGate(lab);
  await lab.type(1, ' edited');
  await lab.select(3);
  await lab.command('notebook:move-cell-up');
  await lab.inPanel(panel => panel.model!.sharedModel.clearUndoHistory());
  await lab.select(3);
  await lab.command('notebook:delete-cell');
  lab.write('', 'go');
  await lab.idle();
  await lab.command('notebook:undo-cell-action');
  await expect(lab.cell(3)).toContainText('gate(2)');
  expect(await storedTexts(lab)).toEqual(['3']);
});

test('a cell that runs again to the same end, and a restart, outdate nothing and change no file', async ({
  lab
}) => {
  await lab.create(ONE_THEN_TWO);
  await lab.runAll();
  await lab.expectStates('fresh', 'fresh');
  await lab.save();
  const markdownCells = () =>
    lab.read().cells.filter(cell => cell.cell_type === 'markdown');
  const saved = markdownCells();

  await lab.run(2);
  await lab.inPanel(panel => panel.sessionContext.restartKernel());
  await lab.save();
  await lab.expectStates('fresh', 'fresh');
  expect(markdownCells()).toEqual(saved);
});

test('live mode refreshes what is below in one request, and stays out of Run All', async ({
  lab
}) => {
  await lab.create([
    md('<< 0 >>'),
    code('a = 1; seen = []'),
    md('<< a >>'),
    code('a = 2 * a'),
    md('<< seen.append(a) or a >>')
  ]);
  await lab.command('nbscribe:toggle-live-values');
  await lab.runAll();
  await lab.idle();
  await expect(lab.values).toHaveText(['0', '1', '2']);
  expect(await lab.python('seen')).toBe('[2]');

  await lab.values.last().evaluate(node => (node.dataset.same = 'node'));
  const requests = await lab.page.evaluateHandle(() => {
    const sent: string[] = [];
    window.jupyterapp.shell.currentWidget.sessionContext.session.kernel.anyMessage.connect(
      (_, { msg }) => {
        if (msg.header.msg_type === 'execute_request' && msg.content.code) {
          sent.push(msg.content.code);
        }
      }
    );
    return sent;
  });
  await lab.edit(1, 'a = 1'.length);
  await lab.page.keyboard.type('0');
  await lab.run(1);
  await expect(lab.values).toHaveText(['0', '10', '10']);
  // A run of all would give 20.
  await lab.expectStates('fresh', 'fresh', 'stale');
  expect(await requests.jsonValue()).toHaveLength(2);
  await expect(lab.values.last()).toHaveAttribute('data-same', 'node');
});

test('a notebook can turn expressions off', async ({ lab }) => {
  await lab.create([md('Il dit << bonjour >>.')]);
  await lab.expectStates('unevaluated');
  await lab.command('nbscribe:toggle-expressions');
  await lab.runAll();
  await expect(lab.values).toHaveCount(0);
  await expect(lab.cell(0).locator('p')).toHaveText('Il dit << bonjour >>.');
  await lab.save();
  expect(lab.read().metadata.nbscribe).toEqual({
    expressions: false,
    version: 1
  });
  expect(lab.read().cells[0].attachments).toBeUndefined();
});
