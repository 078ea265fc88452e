import { AttachmentsModel, AttachmentsResolver } from '@jupyterlab/attachments';
import type { Cell } from '@jupyterlab/cells';
import {
  MimeModel,
  type IRenderMime,
  type IRenderMimeRegistry
} from '@jupyterlab/rendermime';
import { Panel, type PanelLayout } from '@lumino/widgets';
import type { CaptionKind } from '../core/expressions/celloptions';

const MARKDOWN_MIME = 'text/markdown';

/** The caption of a code cell: below a figure, and above a table. */
export class CaptionView extends Panel {
  constructor(cell: Cell, rendermime: IRenderMimeRegistry) {
    super();
    this._cell = cell;
    this.addClass('jp-nbscribe-caption');
    // With such a resolver it is drawn as a markdown cell is, values and all.
    const resolver = new AttachmentsResolver({
      model: new AttachmentsModel({}),
      parent: rendermime.resolver ?? undefined
    });
    this.renderer = rendermime
      .clone({ resolver })
      .createRenderer(MARKDOWN_MIME);
    this.addWidget(this.renderer);
  }

  readonly renderer: IRenderMime.IRenderer;

  async draw(kind: CaptionKind, markdown: string): Promise<void> {
    // A cell that has never been on screen has no parts yet.
    await this._cell.ready;
    const drawn = `${kind} ${markdown}`;
    if (this.isDisposed || this._cell.isDisposed || drawn === this._drawn) {
      return;
    }
    this._drawn = drawn;
    const layout = this._cell.layout as PanelLayout;
    const outputs = layout.widgets
      .filter(widget => widget !== this)
      .findIndex(widget => widget.hasClass('jp-Cell-outputWrapper'));
    layout.insertWidget(outputs + (kind === 'fig' ? 1 : 0), this);
    await this.renderer.renderModel(
      new MimeModel({ data: { [MARKDOWN_MIME]: markdown }, trusted: false })
    );
  }

  private _cell: Cell;
  private _drawn = '';
}
