import type { JupyterFrontEndPlugin } from '@jupyterlab/application';

export const attachmentsPlugins: JupyterFrontEndPlugin<unknown>[] = [];
