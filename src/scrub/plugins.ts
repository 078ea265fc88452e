import type { JupyterFrontEndPlugin } from '@jupyterlab/application';

export const scrubPlugins: JupyterFrontEndPlugin<unknown>[] = [];
