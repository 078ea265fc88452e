// Links to attachments in rendered markdown, which download the file.
import { AttachmentsResolver } from '@jupyterlab/attachments';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { IRenderMime, IRenderMimeRegistry } from '@jupyterlab/rendermime';
import type { TranslationBundle } from '@jupyterlab/translation';
import { DisposableDelegate, type IDisposable } from '@lumino/disposable';
import { fileOf } from '../core/attachments/content';
import { SCHEME } from '../core/attachments/links';
import { nameOf } from '../core/attachments/names';
import { filesOf } from './editing';
import { download } from './files';

const MARKDOWN_MIME = 'text/markdown';
const FRAGMENT = `#${SCHEME}`;
const ANCHOR = /(<a\s(?:[^<>]*?\s)?href=["']?)attachment:/gi;

/**
 * The sanitizer strips `attachment:` from anchors, so make those links fragments before it
 * runs. A fragment leads nowhere, however the link is opened.
 */
export function keepAttachmentLinks(rendermime: IRenderMimeRegistry): void {
  const stock = rendermime.getFactory(MARKDOWN_MIME);
  if (!stock) {
    return;
  }
  const createRenderer: typeof stock.createRenderer = options => {
    if (!(options.resolver instanceof AttachmentsResolver)) {
      return stock.createRenderer(options);
    }
    const sanitizer = Object.create(
      options.sanitizer
    ) as IRenderMime.ISanitizer;
    sanitizer.sanitize = (html, rules) =>
      options.sanitizer.sanitize(html.replace(ANCHOR, `$1${FRAGMENT}`), rules);
    return stock.createRenderer({ ...options, sanitizer });
  };
  rendermime.addFactory(
    { safe: stock.safe, mimeTypes: [MARKDOWN_MIME], createRenderer },
    rendermime.getRank(MARKDOWN_MIME)
  );
}

export function downloadOnClick(
  { content }: NotebookPanel,
  trans: TranslationBundle
): IDisposable {
  const onClick = (event: MouseEvent): void => {
    const anchor = (event.target as Element).closest(`a[href^="${FRAGMENT}"]`);
    const cell = anchor && content.widgets.find(c => c.node.contains(anchor));
    if (!cell || event.button > 1) {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
    const linked = anchor.getAttribute('href')!.slice(FRAGMENT.length);
    const name = nameOf(linked);
    const files = filesOf(cell.model);
    const [, attachment] =
      files.find(([key]) => key === linked) ??
      files.find(([key]) => nameOf(key) === name) ??
      [];
    void download(name, fileOf(attachment)?.entry, trans);
  };
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  content.node.addEventListener('click', onClick, options);
  content.node.addEventListener('auxclick', onClick, options);
  return new DisposableDelegate(() => listening.abort());
}
