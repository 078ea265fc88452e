import type { JupyterFrontEnd } from '@jupyterlab/application';
import { Dialog, Notification, showDialog } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { INotebookContent } from '@jupyterlab/nbformat';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { unlessMissing } from '../host/errors';
import type { ServerRoute } from '../host/server';
import type { IInlineValues } from '../tokens';
import { settleDoubts } from './doubts';
import { problemList } from './lists';

const NOTICE_MS = 10_000;

interface IFrozen {
  content: INotebookContent;
  /** The expressions that are outdated or left as text, each with the reason. */
  problems: string[];
}

interface IOptions {
  app: JupyterFrontEnd;
  route: ServerRoute;
  values: IInlineValues | null;
  trans: TranslationBundle;
}

/** Save a copy of what is on screen, whose values are ordinary markdown. */
export async function saveFrozenCopy(
  panel: NotebookPanel,
  { app, route, values, trans }: IOptions
): Promise<void> {
  const { context } = panel;
  const { commands, serviceManager } = app;
  const { contents } = serviceManager;
  const anyway = trans.__('Save Anyway');
  const doubts = await settleDoubts(panel, { values, anyway, trans });
  if (!doubts) {
    return;
  }
  const accepted = doubts.map(({ cell, text }) => `cell ${cell + 1}: ${text}`);
  const path = context.path.replace(/(\.ipynb)?$/i, '.frozen.ipynb');
  const name = PathExt.basename(path);
  const { content, problems } = await route.request<IFrozen>(
    'POST',
    context.path,
    { content: context.model.toJSON() }
  );
  const existing = await unlessMissing(contents.get(path, { content: false }));
  const untold = problems.filter(
    problem => !accepted.some(start => problem.startsWith(start))
  );
  if (!(await confirm(name, !!existing, untold, trans))) {
    return;
  }
  await contents.save(path, { type: 'notebook', format: 'json', content });
  const callback = (): void =>
    void commands.execute('docmanager:open', { path });
  const message = trans.__(
    'Saved %1. Git will store it whole, unless your rules remove all outputs.',
    name
  );
  Notification.success(message, {
    autoClose: NOTICE_MS,
    actions: [{ label: trans.__('Open'), callback }]
  });
}

/** Asks only if there is something to know. */
async function confirm(
  name: string,
  replaces: boolean,
  problems: string[],
  trans: TranslationBundle
): Promise<boolean> {
  if (!replaces && problems.length === 0) {
    return true;
  }
  const { button } = await showDialog({
    title: replaces
      ? trans.__('Replace %1?', name)
      : trans.__('Save %1?', name),
    body:
      problems.length > 0
        ? problemList(
            trans._n(
              '%1 value cannot be shown in the copy:',
              '%1 values cannot be shown in the copy:',
              problems.length
            ),
            problems
          )
        : trans.__('A file of this name already exists.'),
    buttons: [
      Dialog.cancelButton(),
      replaces
        ? Dialog.warnButton({ label: trans.__('Replace') })
        : Dialog.okButton({ label: trans.__('Save') })
    ]
  });
  return button.accept;
}
