import type { ISessionContext } from '@jupyterlab/apputils';
import type { INotebookModel } from '@jupyterlab/notebook';

/** The language of a notebook's kernel, known even while that is starting. */
export function kernelLanguage(
  session: ISessionContext,
  model: INotebookModel
): string {
  const name = session.session?.kernel?.name ?? '';
  const spec = session.specsManager.specs?.kernelspecs[name];
  return spec?.language ?? model.defaultKernelLanguage;
}
