import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import {
  ICommandPalette,
  IToolbarWidgetRegistry,
  Notification
} from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import type { Contents } from '@jupyterlab/services';
import { ITranslator, type TranslationBundle } from '@jupyterlab/translation';
import { ToolbarButton } from '@jupyterlab/ui-components';
import type { JsonObject } from '../core/json';
import { scrubNotebook, type IFinding } from '../core/scrub/rules';
import { formatSize } from '../host/format';
import { ServerRoute } from '../host/server';
import { bundleOf, locale } from '../host/translation';
import { IHistory } from '../tokens';
import { clearModel } from './clearing';
import { addScrubCommand } from './commands';
import { eraserIcon } from './icons';
import { IScrubbers, type NotebookScrubber } from './scrubber';

const UNDO_MS = 15_000;

export const clearAndSavePlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:clear-outputs',
  description: 'Clears the outputs of a notebook and saves it, in one step.',
  autoStart: true,
  requires: [INotebookTracker, IScrubbers],
  optional: [IHistory, ICommandPalette, IToolbarWidgetRegistry, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    scrubberOf: IScrubbers,
    history: IHistory | null,
    palette: ICommandPalette | null,
    toolbars: IToolbarWidgetRegistry | null,
    translator: ITranslator | null
  ): void => {
    const trans = bundleOf(translator);
    const { contents } = app.serviceManager;
    const busy = new WeakSet<NotebookScrubber>();
    const run = addScrubCommand(
      { app, tracker, palette, scrubberOf, trans },
      'nbscribe:clear-outputs-and-save',
      {
        label: trans.__('Clear Outputs and Save'),
        failure: trans.__('Cannot Clear Outputs and Save'),
        execute: async scrubber => {
          // The second half of a double click would find nothing to clear, and say so.
          if (!busy.has(scrubber)) {
            busy.add(scrubber);
            await clearAndSave(scrubber, contents, history, trans).finally(() =>
              busy.delete(scrubber)
            );
          }
        }
      }
    );
    toolbars?.addFactory<NotebookPanel>(
      'Notebook',
      'nbscribe-clear-outputs',
      panel =>
        new ToolbarButton({
          icon: eraserIcon,
          tooltip: trans.__('Clear outputs and save'),
          onClick: () => void run(panel)
        })
    );
  }
};

async function clearAndSave(
  scrubber: NotebookScrubber,
  contents: Contents.IManager,
  history: IHistory | null,
  trans: TranslationBundle
): Promise<void> {
  const { context, reader } = scrubber;
  const { model } = context;
  if (!context.contentsModel?.writable) {
    throw new Error(
      trans.__('The notebook is read-only, so nothing was cleared.')
    );
  }
  const sizeOnDisk = (): Promise<number | undefined> =>
    contents.get(context.path, { content: false }).then(
      file => file.size,
      () => undefined
    );
  const { inherited } = await reader.resolve(model.metadata);
  const sizeBefore = await sizeOnDisk();
  await history?.protect(context, trans.__('Before clearing outputs'));

  const notebook = model.toJSON() as JsonObject;
  const result = scrubNotebook(notebook, {
    file: context.path,
    options: inherited,
    force: true
  });
  const undo = clearModel(model, notebook, result);
  try {
    await scrubber.saveScrubbed();
  } catch {
    // JupyterLab has said why, or the user has cancelled.
    return context.isDisposed ? undefined : undo();
  }
  // A history must know that values went on purpose. Jupyter's one checkpoint is the way back,
  // unless no outputs may be stored.
  const hasHistory = new ServerRoute(contents, 'history').serves(context.path);
  const { outputs } = await reader.storageRule();
  if ((hasHistory || !outputs) && !model.collaborative) {
    const checkpoint = context.createCheckpoint();
    await (hasHistory ? checkpoint.catch(() => undefined) : checkpoint);
  }

  const onUndo = (): void => {
    undo();
    void context.save().catch(() => undefined);
  };
  const what = describeFindings(result.findings, trans);
  const message = [
    what
      ? trans.__('Cleared %1.', what)
      : trans.__('Saved. There was nothing to clear.'),
    describeSize(sizeBefore, await sizeOnDisk(), trans)
  ];
  const id = Notification.success(message.join(' ').trim(), {
    autoClose: UNDO_MS,
    actions: what ? [{ label: trans.__('Undo'), callback: onUndo }] : []
  });
  context.disposed.connect(() => Notification.dismiss(id));
}

function describeFindings(
  findings: readonly IFinding[],
  trans: TranslationBundle
): string {
  const of = (...kinds: IFinding['kind'][]): IFinding[] =>
    findings.filter(({ kind }) => kinds.includes(kind));
  const outputs = of('outputs').length;
  const values = of('inline-values').flatMap(({ names }) => names ?? []).length;
  const cells = of('empty-cell', 'tagged-cell').length;
  const counts = of('execution-count').length;
  // Each code cell has the mark `trusted`, which is never in a file.
  const metadata = of('cell-metadata', 'notebook-metadata').some(
    ({ names }) => names?.join() !== 'trusted'
  );
  const parts = [
    outputs > 0 &&
      trans._n('outputs of %1 cell', 'outputs of %1 cells', outputs),
    values > 0 && trans._n('%1 inline value', '%1 inline values', values),
    cells > 0 && trans._n('%1 whole cell', '%1 whole cells', cells),
    of('widget-state').length > 0 && trans.__('widget state')
  ].filter(part => part !== false);
  // A notification is cut off after 140 characters.
  const minor = [
    counts > 0 && trans.__('execution counts'),
    metadata && trans.__('metadata')
  ].filter(part => part !== false);
  return new Intl.ListFormat(locale()).format(
    [...parts, ...minor].slice(0, Math.max(parts.length, 3))
  );
}

function describeSize(
  before: number | undefined,
  after: number | undefined,
  trans: TranslationBundle
): string {
  if (typeof after !== 'number') {
    return '';
  }
  return before && before > after
    ? trans.__(
        'The file is %1 smaller, now %2.',
        formatSize(before - after),
        formatSize(after)
      )
    : trans.__('The file is no smaller, at %1.', formatSize(after));
}
