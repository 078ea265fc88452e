// The bodies of the dialogs of Export Report.
import type { TranslationBundle } from '@jupyterlab/translation';
import { Widget } from '@lumino/widgets';
import { STEPS, type Step } from './reportanswers';

export interface IChoice {
  format: string;
  runsAfresh: boolean;
}

/** JupyterLab's own dialog for a choice gives its list no accessible name. */
export class FormatChoice extends Widget {
  constructor(current: string, canRun: boolean, trans: TranslationBundle) {
    super();
    const formats = {
      docx: trans.__('Word (.docx)'),
      pdf: trans.__('PDF (.pdf)'),
      html: trans.__('Web page (.html)')
    };
    this._select.append(
      ...Object.entries(formats).map(([value, text]) => new Option(text, value))
    );
    this._select.value = current;
    const label = document.createElement('label');
    label.textContent = trans.__('Format');
    label.htmlFor = this._select.id = 'jp-nbscribe-reportFormat';
    this.node.append(label, this._select);
    if (canRun) {
      const afresh = this.node.appendChild(document.createElement('label'));
      afresh.className = 'jp-nbscribe-runAfresh';
      afresh.title = trans.__(
        'This also finds changes in a database or on the web'
      );
      this._afresh.type = 'checkbox';
      afresh.append(
        this._afresh,
        trans.__('Restart the kernel and run all cells first')
      );
    }
  }

  getValue(): IChoice {
    return { format: this._select.value, runsAfresh: this._afresh.checked };
  }

  private _afresh = document.createElement('input');
  private _select = document.createElement('select');
}

export class ProgressView extends Widget {
  constructor(trans: TranslationBundle) {
    super();
    this._texts = {
      cells: trans.__('Reading the cells…'),
      layout: trans.__('Laying out the report…'),
      file: trans.__('Writing the file…')
    };
    this.addClass('jp-nbscribe-report');
    this._status.setAttribute('role', 'status');
    this._status.textContent = trans.__('Sending the notebook…');
    this._bar.setAttribute('aria-label', trans.__('Progress'));
    this._bar.max = STEPS.length + 1;
    this.node.append(this._status, this._bar);
  }

  advance(step: Step): void {
    this._status.textContent = this._texts[step];
    this._bar.value = STEPS.indexOf(step) + 1;
  }

  private _bar = document.createElement('progress');
  private _status = document.createElement('p');
  private _texts: Record<Step, string>;
}
