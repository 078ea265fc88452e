import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { autosavePlugin } from '../autosave/plugin';
import { checkpointsPlugin } from './plugin';
import { historyPlugin } from './panel/plugin';
import { protectPlugin } from './protectplugin';
import { recoveryPlugin } from '../recovery/plugin';

export const historyPlugins: JupyterFrontEndPlugin<unknown>[] = [
  checkpointsPlugin,
  protectPlugin,
  historyPlugin,
  autosavePlugin,
  recoveryPlugin
];
