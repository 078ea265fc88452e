import type { ICellModel } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { imageRendererFactory } from '@jupyterlab/rendermime';
import {
  addNotebookCommand,
  type ICommandHost,
  type INotebookCommand
} from '../host/commands';
import type { IHistory } from '../tokens';
import {
  addFiles,
  filesOf,
  isEditable,
  isShownImage,
  removeAttachments,
  type Keyed
} from './editing';
import { embeddedData, removeEmbeddedData } from './embedded';
import { attachFiles, chooseFiles } from './files';

export function addAttachmentCommands(options: ICommandHost): void {
  const { trans } = options;
  let clipboard: readonly Keyed[] = [];
  const holders = ({ content }: NotebookPanel): ICellModel[] =>
    content.widgets
      .filter(cell => content.isSelectedOrActive(cell))
      .map(cell => cell.model)
      .filter(cell => filesOf(cell).length > 0);
  const canAdd = (panel: NotebookPanel): boolean =>
    isWritable(panel) && !!panel.content.activeCell;

  addCommand(options, 'nbscribe:insert-image', {
    label: trans.__('Insert Image…'),
    isEnabled: canAdd,
    execute: async panel => {
      const cell = panel.content.activeCell!.model;
      const files = await chooseFiles(imageRendererFactory.mimeTypes);
      const other = files.find(file => !isShownImage(file.type));
      if (other) {
        throw new Error(
          trans.__(
            'A Markdown cell cannot show "%1": choose one of %2. Attach File takes any type.',
            other.name,
            imageRendererFactory.mimeTypes.join(', ')
          )
        );
      }
      await attachFiles(panel, cell, files, trans);
    }
  });
  addCommand(options, 'nbscribe:attach-file', {
    label: trans.__('Attach File…'),
    isEnabled: canAdd,
    execute: async panel => {
      const cell = panel.content.activeCell!.model;
      await attachFiles(panel, cell, await chooseFiles(), trans);
    }
  });
  addCommand(options, 'nbscribe:cut-attachments', {
    label: trans.__('Cut Cell Attachments'),
    isEnabled: panel => {
      const cells = holders(panel);
      return isWritable(panel) && cells.length > 0 && cells.every(isEditable);
    },
    execute: panel => {
      const cells = holders(panel);
      clipboard = cells.flatMap(filesOf);
      removeAttachments(
        cells.map(cell => ({ cell, keys: filesOf(cell).map(([key]) => key) }))
      );
    }
  });
  addCommand(options, 'nbscribe:copy-attachments', {
    label: trans.__('Copy Cell Attachments'),
    isEnabled: panel => holders(panel).length > 0,
    execute: panel => {
      clipboard = holders(panel).flatMap(filesOf);
    }
  });
  addCommand(options, 'nbscribe:paste-attachments', {
    label: trans.__('Paste Cell Attachments'),
    isEnabled: panel => canAdd(panel) && clipboard.length > 0,
    execute: panel =>
      addFiles(panel, panel.content.activeCell!.model, clipboard)
  });
}

export function addDataCommands(
  options: ICommandHost,
  history: IHistory | null
): void {
  const { trans } = options;
  const names = ({ context }: NotebookPanel): string[] =>
    Object.keys(embeddedData(context.model));
  addCommand(options, 'nbscribe:clear-embedded-data', {
    label: trans.__('Clear Embedded Data'),
    isEnabled: panel => isWritable(panel) && names(panel).length > 0,
    execute: async panel => {
      const reason = trans.__('Before clearing embedded data');
      await history?.protect(panel.context, reason);
      removeEmbeddedData(panel.context.model, names(panel), trans);
    }
  });
}

function isWritable({ context }: NotebookPanel): boolean {
  return !context.model.readOnly;
}

function addCommand(
  host: ICommandHost,
  id: string,
  command: Omit<INotebookCommand, 'category'>
): void {
  addNotebookCommand(host, id, {
    ...command,
    category: host.trans.__('Attachments')
  });
}
