import type { TranslationBundle } from '@jupyterlab/translation';
import { Widget } from '@lumino/widgets';
import type { NotebookContext } from '../host/notebooks';
import type { ServerRoute } from '../host/server';
import type { IInlineValues } from '../tokens';

// No scripts, and no share in JupyterLab's origin. A link opens in a tab of its own.
const SANDBOX = 'allow-popups allow-popups-to-escape-sandbox';
// Without the base, a link to `#section` would load JupyterLab into the frame.
const HEAD = `<!doctype html><meta charset="utf-8"><base href="about:srcdoc">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: https:; style-src 'unsafe-inline'">
<meta name="referrer" content="no-referrer">`;

interface IPage {
  /** Not sanitized. */
  html: string;
  problems: string[];
}

/** A notebook as one page, in a sandboxed frame. */
export class DocumentPreview extends Widget {
  constructor(options: DocumentPreview.IOptions) {
    super();
    this._options = options;
    this.addClass('jp-nbscribe-preview');
    this._frame.setAttribute('sandbox', SANDBOX);
    this._frame.title = options.trans.__('Document preview');
    this._notice.hidden = true;
    this.node.tabIndex = -1;
    this.node.append(this._notice, this._frame);
  }

  get context(): NotebookContext {
    return this._options.context;
  }

  /** Show the notebook as it is now, saved or not. A failure is shown, not thrown. */
  async refresh(): Promise<void> {
    const { context, route, values, trans } = this._options;
    const turn = ++this._turn;
    try {
      // The server judges by the stored origins, which this brings up to date.
      await values?.doubts(context);
      const page = await route.request<IPage>('POST', context.path, {
        content: context.model.toJSON()
      });
      if (turn === this._turn && !this.isDisposed) {
        this._html = page.html;
        this.redraw();
        const count = page.problems.length;
        this._tell(trans._n('%1 warning', '%1 warnings', count), page.problems);
      }
    } catch (error) {
      if (turn === this._turn && !this.isDisposed) {
        this._tell(trans.__('The preview could not be made'), [
          (error as Error).message
        ]);
        this._notice.open = true;
      }
    }
  }

  /** Draw the page in the current theme. */
  redraw(): void {
    const theme = getComputedStyle(document.body);
    const variables = [...new Set(this._html.match(/--jp-[\w-]+/g))].map(
      name => `${name}: ${theme.getPropertyValue(name)};`
    );
    const isDark = document.body.dataset.jpThemeLight === 'false';
    const scheme = `color-scheme: ${isDark ? 'dark' : 'light'};`;
    this._frame.srcdoc = `${HEAD}<style>:root { ${scheme} ${variables.join(' ')} }</style>${this._html}`;
  }

  protected override onActivateRequest(): void {
    this.node.focus();
  }

  private _tell(summary: string, lines: readonly string[]): void {
    const element = (tag: string, textContent = ''): HTMLElement =>
      Object.assign(document.createElement(tag), { textContent });
    const list = element('ul');
    list.append(...lines.map(line => element('li', line)));
    this._notice.replaceChildren(element('summary', summary), list);
    this._notice.hidden = lines.length === 0;
  }

  private _frame = document.createElement('iframe');
  private _html = '';
  private _notice = document.createElement('details');
  private _options: DocumentPreview.IOptions;
  private _turn = 0;
}

export namespace DocumentPreview {
  export interface IOptions {
    context: NotebookContext;
    route: ServerRoute;
    values: IInlineValues | null;
    trans: TranslationBundle;
  }
}
