import { Dialog, showDialog } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { saveToDisk } from '../host/download';
import type { ServerRoute } from '../host/server';
import type { IInlineValues } from '../tokens';
import { settleDoubts } from './doubts';
import { FormatChoice, ProgressView, type IChoice } from './exportviews';
import { problemList } from './lists';
import { readAnswers, type IReport } from './reportanswers';

interface IOptions {
  route: ServerRoute;
  values: IInlineValues | null;
  trans: TranslationBundle;
}

interface IRequest {
  format: string;
  draft: boolean;
}

let lastFormat = 'docx';

/** Have the server make a report of what is on screen, and download it. */
export async function exportReport(
  panel: NotebookPanel,
  options: IOptions
): Promise<void> {
  const { values, trans } = options;
  const choice = await chooseFormat(!!values, trans);
  if (!choice) {
    return;
  }
  const { format, runsAfresh } = choice;
  if (runsAfresh) {
    await values?.runAfresh(panel);
  }
  const anyway = trans.__('Export a Draft');
  const doubts = await settleDoubts(panel, {
    values,
    anyway,
    isReport: true,
    trans
  });
  if (!doubts) {
    return;
  }
  const draft = doubts.length > 0;
  let report = await request(panel, { format, draft }, options);
  if (report?.error && report.problems.length > 0) {
    const { button } = await showDialog({
      title: trans.__('The Report Is Not Ready'),
      body: problemList(trans.__('Mend these first:'), report.problems),
      buttons: [Dialog.cancelButton(), Dialog.warnButton({ label: anyway })],
      defaultButton: 0
    });
    report = button.accept
      ? await request(panel, { format, draft: true }, options)
      : null;
  }
  if (!report) {
    return;
  }
  if (report.content === undefined) {
    throw new Error(report.error);
  }
  const stem = PathExt.basename(panel.context.path).replace(/\.ipynb$/i, '');
  const bytes = Uint8Array.from(atob(report.content), c => c.charCodeAt(0));
  saveToDisk(`${stem}.${format}`, bytes);
  const count = report.problems.length;
  if (count > 0) {
    await showDialog({
      title: trans.__('Exported with Warnings'),
      body: problemList(
        trans._n('%1 warning:', '%1 warnings:', count),
        report.problems
      ),
      buttons: [Dialog.okButton()]
    });
  }
}

async function chooseFormat(
  canRun: boolean,
  trans: TranslationBundle
): Promise<IChoice | null> {
  const { value } = await showDialog<IChoice>({
    title: trans.__('Export Report'),
    body: new FormatChoice(lastFormat, canRun, trans),
    buttons: [
      Dialog.cancelButton(),
      Dialog.okButton({ label: trans.__('Export') })
    ],
    focusNodeSelector: 'select'
  });
  lastFormat = value?.format ?? lastFormat;
  return value;
}

/** Shows its progress in a dialog. `null` if the user cancels, which stops the server too. */
async function request(
  { context }: NotebookPanel,
  fields: IRequest,
  { route, trans }: IOptions
): Promise<IReport | null> {
  const body = new ProgressView(trans);
  const dialog = new Dialog({
    title: trans.__('Exporting the Report'),
    body,
    buttons: [Dialog.cancelButton()]
  });
  const abort = new AbortController();
  const closed = dialog.launch().then(() => abort.abort(), console.error);
  try {
    const response = await route.send('POST', context.path, {
      body: { ...fields, content: context.model.toJSON() },
      signal: abort.signal
    });
    return await readAnswers(response, step => body.advance(step), trans);
  } catch (error) {
    if (abort.signal.aborted) {
      return null;
    }
    throw error;
  } finally {
    dialog.reject();
    await closed;
  }
}
