// The bodies of the dialogs of Export Report.
import type { TranslationBundle } from '@jupyterlab/translation';
import { Widget } from '@lumino/widgets';
import { STEPS, type Step } from './reportanswers';

/** JupyterLab's own dialog for a choice gives its list no accessible name. */
export class FormatChoice extends Widget {
  constructor(current: string, trans: TranslationBundle) {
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
  }

  getValue(): string {
    return this._select.value;
  }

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
