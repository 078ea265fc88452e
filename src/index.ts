import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { inlinePlugin } from './inline/plugin';
import { trustPlugin } from './trust/plugin';

const plugins: JupyterFrontEndPlugin<unknown>[] = [inlinePlugin, trustPlugin];

export default plugins;
