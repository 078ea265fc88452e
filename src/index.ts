import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { attachmentsPlugins } from './attachments/plugins';
import { autosavePlugin } from './autosave/plugin';
import { captionsPlugin } from './captions/plugin';
import { historyPlugin } from './checkpoints/panel/plugin';
import { checkpointsPlugin, protectPlugin } from './checkpoints/plugin';
import { comparePlugins } from './compare/plugins';
import { editorPlugin } from './inline/editor/plugin';
import { inlinePlugin } from './inline/plugin';
import { outsideChangesPlugin } from './outsidechanges/plugin';
import { recoveryPlugin } from './recovery/plugin';
import { reportsPlugin } from './reports/plugin';
import { scrubPlugins } from './scrub/plugins';
import { trustPlugin } from './trust/plugin';

const plugins: JupyterFrontEndPlugin<unknown>[] = [
  inlinePlugin,
  editorPlugin,
  trustPlugin,
  ...scrubPlugins,
  checkpointsPlugin,
  protectPlugin,
  historyPlugin,
  autosavePlugin,
  recoveryPlugin,
  outsideChangesPlugin,
  ...comparePlugins,
  reportsPlugin,
  captionsPlugin,
  ...attachmentsPlugins
];

export default plugins;
