// Offers back the values that another editor has deleted from a file, as VS Code does.
import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { ICellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { historyIcon } from '@jupyterlab/ui-components';
import { findExpressions } from '../core/expressions/tokenizer';
import type { JsonObject } from '../core/json';
import { expressionsEnabled, METADATA_KEY } from '../core/notebookoptions';
import { placesOf } from '../core/results/origin';
import { Banner } from '../host/banner';
import { attachmentsOf, updateAttachments } from '../host/cellattachments';
import { extendPanels, sourceOf, typedIn } from '../host/notebooks';
import { ServerRoute } from '../host/server';
import type { IExpressionTrust } from '../tokens';

interface ILostValue {
  readonly text: string;
  /** The digest of the code that it belongs below. */
  readonly above: string;
  readonly value: JsonObject;
}

export function offerLostValues(
  app: JupyterFrontEnd,
  trust: IExpressionTrust | null,
  trans: TranslationBundle
): void {
  const route = new ServerRoute(app.serviceManager.contents, 'lost-values');
  extendPanels(app, panel => {
    const { context } = panel;
    const { model } = context;
    const banner = new Banner(panel, trans);
    const offer = async (): Promise<void> => {
      const isWorthAsking =
        !banner.isDisposed &&
        route.serves(context.path) &&
        expressionsEnabled(model.getMetadata(METADATA_KEY)) &&
        [...model.cells].some(cell => lacking(cell).length > 0);
      if (!isWorthAsking) {
        return;
      }
      const { values } = await route.request<{ values: ILostValue[] }>(
        'GET',
        context.path
      );
      const count = banner.isDisposed ? 0 : place(values, model).length;
      const bringBack = async (): Promise<void> => {
        banner.display(null);
        const cells = values.map(({ text, value }) => ({
          cell_type: 'markdown',
          source: text,
          attachments: { [text]: value }
        }));
        await trust?.recall(context, cells);
        for (const { cell, text, value } of place(values, model)) {
          updateAttachments(cell, { [text]: value });
        }
      };
      if (count > 0) {
        banner.display({
          icon: historyIcon,
          message: trans._n(
            'This file has lost %1 value, which the history has for the same code.',
            'This file has lost %1 values, which the history has for the same code.',
            count
          ),
          actions: [
            { label: trans.__('Bring Back'), onClick: () => void bringBack() }
          ]
        });
      }
    };
    // Without an answer the expressions show as they are in the file.
    context.ready.then(offer).catch(() => undefined);
    return banner;
  });
}

/** The expressions of a cell that have no stored value. */
function lacking(cell: ICellModel): string[] {
  const found = cell.type === 'markdown' ? findExpressions(sourceOf(cell)) : [];
  const texts = new Set(found.map(({ text }) => text));
  return [...texts].filter(text => !(text in attachmentsOf(cell)));
}

/** Where each of `values` is wanted, in the notebook as it is now. */
function place(
  values: ILostValue[],
  model: INotebookModel
): (ILostValue & { cell: ICellModel })[] {
  const cells = values.length > 0 ? [...model.cells] : [];
  const places = placesOf(cells.map(typedIn));
  const byPlace = new Map(values.map(each => [each.above + each.text, each]));
  return cells.flatMap((cell, at) =>
    lacking(cell).flatMap(text => {
      const lost = byPlace.get(places[at].prose.whole + text);
      return lost ? { ...lost, cell } : [];
    })
  );
}
