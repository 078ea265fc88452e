import type { JupyterFrontEndPlugin } from '@jupyterlab/application';

export const historyPlugins: JupyterFrontEndPlugin<unknown>[] = [];
