import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import type { PartialJSONObject } from '@lumino/coreutils';
import type { Widget } from '@lumino/widgets';
import type { IDisplay } from '../core/expressions/storedvalue';
import { bareFormula } from '../core/expressions/tex';

const BLOCK_ELEMENTS =
  'table, div, pre, ul, ol, dl, blockquote, h1, h2, h3, h4, h5, h6, hr, figure, details, iframe, video, p ~ p';

/** An image up to this height, such as an icon or a sparkline, stays on the line. */
const INLINE_IMAGE_HEIGHT = 64;

export interface IRichValue {
  readonly widget: Widget;
  /** Resolves once rendered, to whether the value needs lines of its own. */
  readonly isBlock: Promise<boolean>;
}

/** Render a display as an output area would; `null` if plain text is the best it has. */
export function renderRich(
  display: IDisplay,
  trusted: boolean,
  rendermime: IRenderMimeRegistry
): IRichValue | null {
  const data = { ...display.data } as PartialJSONObject;
  const mimeType = rendermime.preferredMimeType(
    data,
    trusted ? 'any' : 'ensure'
  );
  if (!mimeType || mimeType === 'text/plain') {
    return null;
  }
  const formula =
    mimeType === 'text/latex' && bareFormula(String(data[mimeType]));
  if (formula) {
    data[mimeType] = `$${formula}$`;
  }
  const metadata = display.metadata as PartialJSONObject;
  const widget = rendermime.createRenderer(mimeType);
  widget.addClass('jp-nbscribe-rich');
  const render = async (): Promise<boolean> => {
    await widget.renderModel(
      rendermime.createModel({ data, metadata, trusted })
    );
    return needsBlock(widget.node, mimeType);
  };
  return { widget, isBlock: render() };
}

async function needsBlock(
  node: HTMLElement,
  mimeType: string
): Promise<boolean> {
  if (mimeType.startsWith('image/')) {
    const image = node.querySelector('img');
    await image?.decode().catch(() => undefined);
    const height = Number(
      image?.getAttribute('height') ?? image?.naturalHeight
    );
    return height > INLINE_IMAGE_HEIGHT;
  }
  if (mimeType.startsWith('text/')) {
    return node.querySelector(BLOCK_ELEMENTS) !== null;
  }
  // Charts and viewers need a width to fill; a slider or a button sits on the line.
  return !mimeType.includes('widget-view');
}
