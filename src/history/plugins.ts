import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { autosavePlugin } from './autosaveplugin';
import { checkpointsPlugin } from './checkpointsplugin';
import { historyPlugin } from './panel/plugin';
import { protectPlugin } from './protectplugin';
import { recoveryPlugin } from './recoveryplugin';

export const historyPlugins: JupyterFrontEndPlugin<unknown>[] = [
  checkpointsPlugin,
  protectPlugin,
  historyPlugin,
  autosavePlugin,
  recoveryPlugin
];
