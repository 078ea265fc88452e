import type { JupyterFrontEndPlugin } from '@jupyterlab/application';

export const reportsPlugins: JupyterFrontEndPlugin<unknown>[] = [];
