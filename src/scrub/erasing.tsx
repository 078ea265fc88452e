// The steps and the dialogs of Erase Outputs Everywhere.
import type { JupyterFrontEnd } from '@jupyterlab/application';
import { Dialog, showDialog } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { TranslationBundle } from '@jupyterlab/translation';
import * as React from 'react';
import type { JsonObject } from '../core/json';
import { withoutResults } from '../core/notebook/withoutresults';
import { scrollingBody } from '../host/dialogbody';
import { openFiles } from '../host/document/openfiles';
import { messageOf } from '../host/errors';
import { formatMoment } from '../host/format';
import { ServerRoute } from '../host/server';
import type { IDrafts, INotebookHistory } from '../tokens';
import { clearModel } from './clearing';
import type { NotebookScrubber } from './scrubber';

interface IOptions {
  app: JupyterFrontEnd;
  path: string;
  open?: { scrubber: NotebookScrubber; history?: INotebookHistory };
  drafts: IDrafts | null;
  trans: TranslationBundle;
}

interface IUnreached {
  place:
    | 'file'
    | 'checkpoint'
    | 'kept'
    | 'history'
    | 'version'
    | 'git'
    | 'drafts'
    | 'server';
  cause: string;
  /** Of a version. */
  time?: string;
}

export async function eraseOutputs(options: IOptions): Promise<void> {
  const { app, path, open, drafts, trans } = options;
  if (!(await confirm(path, trans))) {
    return;
  }
  const unreached: IUnreached[] = [];
  const missing = (place: IUnreached['place']) => (error: unknown) =>
    void unreached.push({ place, cause: messageOf(error) });
  const route = new ServerRoute(app.serviceManager.contents, 'erase-outputs');
  const eraseOnServer = async (): Promise<void> => {
    if (!route.serves(path)) {
      throw new Error(
        trans.__(
          'that needs the nbscribe server extension, and a notebook on its disk'
        )
      );
    }
    const answer = await route.request<{ unreached: IUnreached[] }>(
      'DELETE',
      path
    );
    unreached.push(...answer.unreached);
  };

  if (open) {
    // First, or the next save would store them all again.
    await clearAndSave(open.scrubber).catch(missing('file'));
    const file = openFiles(app).of(open.scrubber.context);
    await file.exclusively(eraseOnServer).catch(missing('server'));
    open.history?.invalidate();
  } else {
    await eraseOnServer().catch(missing('server'));
  }
  await drafts?.eraseOutputs(path).catch(missing('drafts'));
  await report(unreached, trans);
}

async function clearAndSave({
  context,
  keeper
}: NotebookScrubber): Promise<void> {
  const notebook = context.model.toJSON() as JsonObject;
  keeper.forget();
  clearModel(context.model, notebook, {
    notebook: withoutResults(notebook),
    findings: []
  });
  if (context.contentsModel?.writable) {
    await context.save();
  }
}

async function confirm(
  path: string,
  trans: TranslationBundle
): Promise<boolean> {
  const { button } = await showDialog({
    title: trans.__('Erase Outputs Everywhere?'),
    body: trans.__(
      'This removes all outputs and values of "%1" from the notebook itself, its history, its kept outputs, its drafts and the git filter\'s store. Code and text stay, in every version. This cannot be undone.',
      PathExt.basename(path)
    ),
    buttons: [
      Dialog.cancelButton(),
      Dialog.warnButton({ label: trans.__('Erase Outputs') })
    ],
    defaultButton: 0
  });
  return button.accept;
}

async function report(
  unreached: IUnreached[],
  trans: TranslationBundle
): Promise<void> {
  const describe = ({ place, cause, time = '' }: IUnreached): string =>
    trans.__(
      '%1: %2',
      {
        file: trans.__("The notebook's file"),
        checkpoint: trans.__("Jupyter's own checkpoint"),
        kept: trans.__('The kept outputs'),
        history: trans.__('The history'),
        version: trans.__(
          'The version of %1, which you can delete',
          time && formatMoment(time)
        ),
        git: trans.__("The git filter's store"),
        drafts: trans.__("This browser's drafts"),
        server: trans.__('The copies on the server')
      }[place],
      cause
    );
  const beyond = [
    trans.__('Commits, exports, copies of the notebook, backups and the trash'),
    trans.__('Drafts in other browsers, and other tabs that have it open'),
    trans.__('Whatever is typed in a cell, and the running kernel')
  ];
  const list = (heading: string, items: string[]): React.ReactNode =>
    items.length > 0 && (
      <>
        <p>{heading}</p>
        <ul>
          {items.map((item, at) => (
            <li key={at}>{item}</li>
          ))}
        </ul>
      </>
    );
  await showDialog({
    title:
      unreached.length > 0
        ? trans.__('Some Outputs Were Not Erased')
        : trans.__('Outputs Erased'),
    body: scrollingBody(
      <div>
        {list(
          trans.__('These may still hold outputs:'),
          unreached.map(describe)
        )}
        {list(
          trans.__(
            'nbscribe cannot reach these, so revoke a secret that may have spread:'
          ),
          beyond
        )}
      </div>
    ),
    buttons: [Dialog.okButton()]
  });
}
