import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { IMarkdownCell, INotebookContent } from '@jupyterlab/nbformat';
import type { INotebookModel, NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { isSameJson } from '../core/json';
import type { ServerRoute } from '../host/server';
import { changeList, problemList, type IChange } from './lists';

interface IConversion {
  cells: { index: number; cell: IMarkdownCell }[];
  changes: IChange[];
  problems: string[];
  /** How many `{{ x }}` the server took for a template's. */
  doubtful: number;
}

/** Convert the inline expressions of other tools, if the user agrees to the changes. */
export async function importInto(
  panel: NotebookPanel,
  route: ServerRoute,
  trans: TranslationBundle
): Promise<void> {
  const { model, path } = panel.context;
  const content = proseOf(model);
  const ask = (query = {}): Promise<IConversion> =>
    route.request('POST', path, { content }, query);
  const certain = await ask();
  const isDoubtful = certain.changes.length === 0 && certain.doubtful > 0;
  const conversion = isDoubtful ? await ask({ all_braces: 'true' }) : certain;
  if (!(await confirm(conversion, isDoubtful, trans)) || panel.isDisposed) {
    return;
  }
  if (!isSameJson(proseOf(model).cells, content.cells)) {
    throw new Error(
      trans.__('The notebook has changed in the meantime. Please try again.')
    );
  }
  const { activeCellIndex } = panel.content;
  const { sharedModel } = model;
  // New cells count as having arrived; edited ones would count as the user's own writing.
  sharedModel.transact(() => {
    for (const { index, cell } of conversion.cells) {
      sharedModel.deleteCell(index);
      sharedModel.insertCell(index, cell);
    }
  });
  panel.content.activeCellIndex = activeCellIndex;
}

/** The notebook with only its markdown cells filled in, so that outputs neither travel nor count. */
function proseOf(model: INotebookModel): INotebookContent {
  return {
    cells: Array.from(model.cells, cell =>
      cell.type === 'markdown'
        ? cell.toJSON()
        : { cell_type: 'raw', source: '', metadata: {} }
    ),
    metadata: model.metadata,
    nbformat: model.nbformat,
    nbformat_minor: model.nbformatMinor
  };
}

async function confirm(
  { changes, problems }: IConversion,
  isDoubtful: boolean,
  trans: TranslationBundle
): Promise<boolean> {
  if (changes.length === 0) {
    await showDialog({
      title: trans.__('Nothing to Convert'),
      body:
        problems.length > 0
          ? problemList(trans.__('Not converted:'), problems)
          : trans.__(
              'This notebook has no expressions of Python Markdown, jupyterlab-myst or Quarto.'
            ),
      buttons: [Dialog.okButton()]
    });
    return false;
  }
  const { button } = await showDialog({
    title: trans._n(
      'Convert %1 expression?',
      'Convert %1 expressions?',
      changes.length
    ),
    body: changeList(changes, problems, isDoubtful, trans),
    buttons: [
      Dialog.cancelButton(),
      Dialog.okButton({ label: trans.__('Convert') })
    ]
  });
  return button.accept;
}
