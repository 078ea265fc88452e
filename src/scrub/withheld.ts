import { Dialog, showDialog } from '@jupyterlab/apputils';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { alignCells } from '../core/align/cells';
import { isSameJson, type JsonObject } from '../core/json';
import { PLAIN_ACCESS } from '../core/notebook/access';
import { cellsOf, cellSource, inlineValuesOf } from '../core/notebook/cells';
import {
  park,
  type IKeptCell,
  type IManifest,
  type KeptBlob
} from '../core/scrub/kept';
import { cancellation } from '../host/errors';
import { sourceOf } from '../host/notebooks';

interface IHeld {
  entry: IKeptCell;
  /** What the cell showed when it was loaded. */
  readonly shown: unknown;
}

/**
 * Outputs that were never sent to the page. As if they were on screen, each stays with its
 * cell through edits and moves, until that cell is run.
 */
export class Withheld {
  constructor(model: INotebookModel, options: Withheld.IOptions) {
    this.size = options.size;
    this._model = model;
    this._options = options;
    model.sharedModel.changed.connect(this._onChanged, this);
  }

  /** In bytes. */
  readonly size: number;

  /** `manifest`, which is that of `notebook`, plus all that is still withheld. */
  addTo(manifest: IManifest, notebook: JsonObject): IManifest {
    this._bind();
    const cells = cellsOf(notebook);
    const ids = this._idsOf(cells);
    const entries = manifest.cells.map((entry, at) => {
      const held = this._held.get(ids[at]);
      if (held && !isSameJson(held.shown, results(cells[at]))) {
        this._held.delete(ids[at]);
      } else if (held) {
        const { blob, count, trusted } = held.entry;
        return { ...entry, blob, count, trusted };
      }
      return entry;
    });
    const present = new Set(ids);
    const gone = [...this._held].filter(([id]) => !present.has(id));
    return {
      ...manifest,
      cells: [...entries, ...park(gone.map(([, { entry }]) => entry))],
      widgets: [...manifest.widgets, ...this._options.widgets],
      pinned: this._options.pinned
    };
  }

  distrust(): void {
    this._bind();
    this._held.forEach(
      held => (held.entry = { ...held.entry, trusted: false })
    );
  }

  private _onChanged(_: unknown, change: { cellsChange?: unknown }): void {
    if (change.cellsChange) {
      // A merge changes the cells in several steps.
      queueMicrotask(() => this._bind());
    }
  }

  /** The model makes up the ids of a notebook that has none, so they are known only once it has it. */
  private _bind(): void {
    const { sharedModel, isDisposed } = this._model;
    if (isDisposed || !sharedModel.changed.disconnect(this._onChanged, this)) {
      return;
    }
    const cells = cellsOf(this._options.notebook);
    const live = sharedModel.cells.map(cell => ({
      id: cell.getId(),
      cell_type: cell.cell_type,
      source: cell.getSource()
    }));
    alignCells(cells, live).forEach((to, at) => {
      const entry = this._options.entries[at];
      if (entry?.blob || entry?.count) {
        const id = live[to ?? -1]?.id ?? `gone ${at}`;
        this._held.set(id, { entry, shown: results(cells[at]) });
      }
    });
  }

  private _idsOf(cells: JsonObject[]): string[] {
    const live = [...this._model.cells];
    // The model may have moved on since the save began.
    const isSame = (cell: JsonObject, at: number): boolean =>
      live.length === cells.length && sourceOf(live[at]) === cellSource(cell);
    return cells.map((cell, at) =>
      String(cell.id ?? (isSame(cell, at) ? live[at].id : ''))
    );
  }

  private _held = new Map<string, IHeld>();
  private _model: INotebookModel;
  private _options: Withheld.IOptions;
}

export namespace Withheld {
  export interface IOptions {
    /** What the model is about to load. */
    readonly notebook: JsonObject;
    readonly entries: readonly (IKeptCell | undefined)[];
    readonly widgets: readonly KeptBlob[];
    readonly size: number;
    readonly pinned: boolean;
  }
}

/** @throws Unless the user agrees to lose what is withheld. */
export async function confirmDiscard(trans: TranslationBundle): Promise<void> {
  const { button } = await showDialog({
    title: trans.__('Discard the Outputs?'),
    body: trans.__(
      'This notebook was opened without its outputs, and storing outputs is turned off. Saving discards them for good.'
    ),
    buttons: [
      Dialog.cancelButton(),
      Dialog.warnButton({ label: trans.__('Discard and Save') })
    ],
    defaultButton: 0
  });
  if (!button.accept) {
    // Save As goes by the message, and shows any other as a failure.
    throw cancellation('Cancel');
  }
}

function results(cell: JsonObject): unknown {
  return [
    cell.outputs ?? [],
    cell.execution_count ?? null,
    inlineValuesOf(cell, PLAIN_ACCESS)
  ];
}
