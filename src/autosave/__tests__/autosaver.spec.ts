/** @jest-environment jsdom */
import { Signal } from '@lumino/signaling';
import { Autosaver } from '../autosaver';

jest.mock('@jupyterlab/services', () => ({}));
jest.useFakeTimers({ doNotFake: ['queueMicrotask'] });

/** An autosaver of a notebook that is edited without pause, and the times at which it saves. */
function start(durations: number[]) {
  const times: number[] = [];
  const begin = performance.now();
  const file = {
    changed: new Signal({}),
    saved: new Signal({}),
    cleared: new Signal({}),
    edits: { areUnsaved: true, changed: new Signal({}) },
    context: {
      contentsModel: { writable: true },
      model: { getMetadata: () => undefined, cells: [] }
    },
    checkDisk: async () => 'unchanged',
    autosaveHold: async () => undefined,
    saver: {
      duration: 0,
      saveQuietly: async () => {
        file.saver.duration = durations[times.length] ?? 0;
        times.push(Math.round((performance.now() - begin) / 1000));
      }
    }
  };
  const autosaver = new Autosaver({
    file,
    history: {
      keepOpenedVersion: async () => {},
      extendTrail: async () => {}
    },
    settings: { values: { interval: 30 }, changed: new Signal({}) },
    documents: {
      autosave: true,
      stateChanged: new Signal({})
    }
  } as never);
  file.edits.changed.emit(undefined);
  return { autosaver, file, times };
}

const pass = (seconds: number) => jest.advanceTimersByTimeAsync(seconds * 1000);

it('backs off after a slow save, up to the cap, and recovers after a fast one', async () => {
  const { autosaver, times } = start([5, 100, 0.1]);
  await pass(720);
  autosaver.dispose();
  await pass(100);
  expect(times).toEqual([30, 80, 680, 710]);
});

it('has a request wait for the back-off, and leaves a clean notebook alone', async () => {
  const { autosaver, file, times } = start([1]);
  autosaver.request();
  await pass(1);
  autosaver.request();
  await pass(15);
  file.edits.areUnsaved = false;
  autosaver.request();
  await pass(100);
  autosaver.dispose();
  expect(times).toEqual([1, 11]);
});
