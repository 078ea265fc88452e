import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { attachmentsPlugins } from './attachments/plugins';
import { historyPlugins } from './checkpoints/plugins';
import { editorPlugin } from './inline/editor/plugin';
import { inlinePlugin } from './inline/plugin';
import { reportsPlugin } from './reports/plugin';
import { scrubPlugins } from './scrub/plugins';
import { trustPlugin } from './trust/plugin';

const plugins: JupyterFrontEndPlugin<unknown>[] = [
  inlinePlugin,
  editorPlugin,
  trustPlugin,
  ...scrubPlugins,
  ...historyPlugins,
  reportsPlugin,
  ...attachmentsPlugins
];

export default plugins;
