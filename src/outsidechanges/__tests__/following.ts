// An open notebook that follows its file, and a program that writes that file.
import { nullTranslator } from '@jupyterlab/translation';
import { Signal } from '@lumino/signaling';
import { Autosaver } from '../../autosave/autosaver';
import {
  code,
  md,
  notebook,
  sourcesOf,
  Workbench
} from '../../host/__tests__/workbench';
import { openFiles } from '../../host/document/openfiles';
import { scrubPlugins } from '../../scrub/plugins';
import { trustPlugin } from '../../trust/plugin';
import { Follower } from '../follower';

let now = 0;
beforeEach(() => jest.spyOn(performance, 'now').mockImplementation(() => now));

export const FOUR = [code('a', 'A'), md('b'), code('c', 'C'), code('d')];

export async function start(
  cells: object[] = FOUR,
  metadata = {},
  hasGit = true
) {
  const git = { branch: 'main' };
  const bench = new Workbench(hasGit ? { branch: () => git } : {});
  bench.activate(scrubPlugins[0]);
  const trust = bench.activate(trustPlugin);
  const context = await bench.open(notebook(cells, metadata));
  const { model } = context;
  model.dirty = false;
  const files = openFiles(bench.app);
  const file = files.of(context);
  const versions: string[][] = [];
  const settings = { values: { enabled: true } };
  const follower = new Follower({
    file,
    contents: bench.app.serviceManager.contents,
    history: {
      protect: async () => void versions.push(sourcesOf(model.toJSON()))
    },
    settings,
    trans: nullTranslator.load('')
  } as never);
  files.provide({
    catchUp: (_, disk) => follower.catchUp(disk),
    holdAutosave: async () => (await follower.findPause())?.kind
  });
  /** Change the file, as a program would. */
  const edit = (change: (cells, content) => void) => {
    const content = JSON.parse(JSON.stringify(bench.read()));
    content.cells.forEach(cell => delete cell.metadata.trusted);
    change(content.cells, content);
    bench.write(content);
  };
  const newAutosaver = () =>
    new Autosaver({
      file,
      history: {
        keepOpenedVersion: async () => {},
        extendTrail: async () => {}
      },
      settings: { values: { interval: 0 }, changed: new Signal({}) },
      documents: { autosave: true, stateChanged: new Signal({}) }
    } as never);
  /** Gives what was in its way. */
  const autosave = async () => {
    const autosaver = newAutosaver();
    const obstacle = await autosaver['_save']();
    autosaver.dispose();
    return obstacle?.message ?? obstacle?.kind ?? null;
  };
  return {
    ...{ bench, context, model, file, follower, git, settings, versions },
    ...{ edit, autosave, newAutosaver, trust: trust.forNotebook(context) },
    screen: () => sourcesOf(model.toJSON()),
    disk: () => sourcesOf(bench.read()),
    outputs: () =>
      model.toJSON().cells.map(cell => cell.outputs?.[0]?.text ?? ''),
    lookLater: async (seconds: number) => {
      now += seconds * 1000;
      await follower.look();
    }
  };
}
