// The steps of JupyterLab's Save and Export, on the notebook as it is on screen.
import { InputDialog } from '@jupyterlab/apputils';
import { PageConfig, PathExt, URLExt } from '@jupyterlab/coreutils';
import { ServerConnection, type Contents } from '@jupyterlab/services';
import type { TranslationBundle } from '@jupyterlab/translation';
import { contentOf } from '../host/document/modelcontent';
import { saveToDisk } from '../host/download';
import type { NotebookContext } from '../host/notebooks';
import { ServerRoute } from '../host/server';

/** Jupyter's own route names no file. These formats have another ending than their name. */
const ENDINGS: Partial<Record<string, string>> = {
  latex: 'tex',
  markdown: 'md',
  notebook: 'ipynb',
  python: 'py',
  qtpdf: 'pdf',
  qtpng: 'png',
  script: 'txt',
  slides: 'slides.html',
  webpdf: 'pdf'
};

export async function exportScreen(
  context: NotebookContext,
  format: string,
  contents: Contents.IManager,
  trans: TranslationBundle
): Promise<void> {
  const route = new ServerRoute(contents, 'export');
  const hasRoute = route.serves(context.path);
  const query: Record<string, string> = { format, download: 'true' };
  const [major, minor] = PageConfig.getNotebookVersion();
  if (format === 'html' && hasRoute && major === 2 && minor >= 18) {
    const { button, value } = await InputDialog.getBoolean({
      title: trans.__('Export as HTML'),
      label: trans.__('Sanitize HTML output'),
      value: true
    });
    if (!button.accept) {
      return;
    }
    query.sanitize_html = String(!!value);
  }
  if (context.model.dirty && context.contentsModel?.writable) {
    try {
      await context.save();
    } catch {
      // JupyterLab has said why, or the user has cancelled.
      return;
    }
  }

  const name = PathExt.basename(context.path);
  const body = { name, content: contentOf(context.model) };
  const response = await (hasRoute
    ? route.send('POST', context.path, { body, query })
    : postToJupyter(format, body, contents.serverSettings));
  saveToDisk(nameOf(response, name, format), await response.blob());
}

/** Jupyter's own route takes a notebook too, but finds no images beside it. */
async function postToJupyter(
  format: string,
  body: object,
  settings: ServerConnection.ISettings
): Promise<Response> {
  const response = await ServerConnection.makeRequest(
    URLExt.join(settings.baseUrl, 'nbconvert', encodeURIComponent(format)),
    { method: 'POST', body: JSON.stringify(body) },
    settings
  );
  if (!response.ok) {
    throw await ServerConnection.ResponseError.create(response);
  }
  return response;
}

function nameOf(
  { headers }: Response,
  notebook: string,
  format: string
): string {
  const disposition = headers.get('Content-Disposition') ?? '';
  const given = /filename\*=utf-8''(.+)/i.exec(disposition)?.[1];
  const stem = PathExt.basename(notebook, PathExt.extname(notebook));
  return given
    ? decodeURIComponent(given)
    : `${stem}.${ENDINGS[format] ?? format}`;
}
