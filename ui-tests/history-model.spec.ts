// Random work on a real page and server, against a model of what must hold.
import type { IDocumentManager } from '@jupyterlab/docmanager';
import { random } from '../src/core/align/__tests__/random';
import { code, expect, test } from './support/fixtures';
import {
  createWithHistory,
  diskOf,
  draftsIn,
  setSource,
  versionsOf
} from './support/history';
import { FILE } from './support/lab';

const SEEDS = (process.env.NBSCRIBE_SEEDS ?? '1').split(',').map(Number);
const STEPS = 45;

interface IScrub {
  scrubOnSave?: boolean;
  storeOutputs?: boolean;
}

/** The source and the output of each cell. */
type Cells = [string, string][];

for (const seed of SEEDS) {
  test(`every version restores whole, and no secret is stored (seed ${seed})`, async ({
    lab
  }) => {
    test.slow();
    const next = random(seed);
    const pick = <T>(items: T[]): T => items[next(items.length)];
    await lab.configure('nbscribe:autosave', 'interval', 0);
    await createWithHistory(lab, [code('a'), code('b'), code('c')]);
    await lab.stopListing();

    let name = FILE;
    let count = 0;
    const versions = new Map<string, { cells: Cells; isWhole: boolean }>();
    /** Printed while storing was off, and not on screen since it was turned on. */
    let secrets: string[] = [];
    const screen = (): Promise<Cells> =>
      lab.inPanel(({ model }) =>
        model!
          .toJSON()
          .cells.map(cell => [cell.source, cell.outputs[0]?.text ?? ''])
      );
    const options = (): Promise<IScrub> =>
      lab.inPanel(({ model }) => model!.getMetadata('nbscribe')?.scrub ?? {});
    const isStoring = async () => (await options()).storeOutputs !== false;
    const expectBack = async (cells: Cells, isWhole: boolean) => {
      const sources = (all: Cells) => all.map(([source]) => source);
      const now = await screen();
      expect(isWhole ? now : sources(now)).toEqual(
        isWhole ? cells : sources(cells)
      );
    };
    const open = () => lab.open({ name, kernel: false });
    const save = async () => {
      await lab.save();
      if ((await options()).scrubOnSave) {
        expect(lab.text(name)).not.toContain('output_type');
      }
      await acknowledge();
    };
    const acknowledge = async () => {
      const { id } = (await versionsOf(lab, name)).at(-1);
      // One with the same sources and no outputs stays what it was.
      if (!versions.has(id)) {
        versions.set(id, { cells: await screen(), isWhole: await isStoring() });
      }
    };

    const actions = {
      edit: () => setSource(lab, pick([0, 1, 2]), `source-${++count}`),
      async run() {
        const text = `output-${++count}.`;
        secrets.push(...((await isStoring()) ? [] : [text]));
        await lab.inPanel(
          ({ model }, { index, text, count }) => {
            const cell = model!.cells.get(index);
            cell.outputs.fromJSON([
              { output_type: 'stream', name: 'stdout', text }
            ]);
            cell.executionCount = count;
          },
          { index: pick([0, 1, 2]), text, count }
        );
      },
      save,
      async checkpoint() {
        await lab.command('nbscribe:create-checkpoint', {
          name: `Step ${++count}`
        });
        await acknowledge();
      },
      async choose() {
        const scrub = pick<IScrub>([
          {},
          { scrubOnSave: true },
          { scrubOnSave: true },
          { scrubOnSave: true, storeOutputs: false }
        ]);
        if (scrub.storeOutputs !== false) {
          const onScreen = JSON.stringify(await screen());
          secrets = secrets.filter(secret => !onScreen.includes(secret));
        }
        await lab.inPanel(
          ({ model }, scrub) =>
            model!.setMetadata('nbscribe', { version: 1, scrub }),
          scrub
        );
      },
      async restore(id = pick([...versions.keys()])) {
        const before = await options();
        const version = versions.get(id)!;
        await lab.command('nbscribe:show-history', { id });
        await lab.command('nbscribe:restore-version');
        await expectBack(version.cells, version.isWhole && (await isStoring()));
        expect(await options()).toMatchObject(before);
        if (before.scrubOnSave && !(await lab.isDirty())) {
          expect(lab.text(name)).not.toContain('output_type');
        }
      },
      async rename() {
        await lab.rename(`between-${++count}.txt`);
        await lab.rename((name = `name-${count}.ipynb`));
      },
      async reopen() {
        await save();
        const [cells, isWhole] = [await screen(), await isStoring()];
        await lab.close();
        await open();
        await expectBack(cells, isWhole);
      },
      async deleteAndRecover() {
        const [cells, isWhole] = [await screen(), await isStoring()];
        await lab.page.evaluate(async path => {
          const documents = await window.galata.getPlugin(
            '@jupyterlab/docmanager-extension:manager'
          );
          await (documents as IDocumentManager).deleteFile(path);
        }, lab.path(name));
        const url = `${lab.server.url}/nbscribe/history-deleted/${lab.folder}`;
        const [{ id }] = (await (await fetch(url)).json()).notebooks;
        await fetch(`${url}?id=${id}`, { method: 'POST', body: '{}' });
        await open();
        await expectBack(cells, isWhole);
      }
    };
    const weighted = [
      ...Object.keys(actions),
      'edit',
      'run',
      'run',
      'choose',
      'save',
      'restore'
    ];

    await save();
    for (let step = 0; step < STEPS; step++) {
      const action = pick(weighted);
      await test.step(action, () => actions[action]());
      const stored = JSON.stringify([diskOf(lab), await draftsIn(lab)]);
      expect(secrets.filter(secret => stored.includes(secret))).toEqual([]);
    }
    for (const id of [...versions.keys()]) {
      await lab.inPanel(({ model }) => model!.deleteMetadata('nbscribe'));
      await save();
      await actions.restore(id);
    }
  });
}
