import {
  ILayoutRestorer,
  type JupyterFrontEnd,
  type JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker } from '@jupyterlab/notebook';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { ITranslator } from '@jupyterlab/translation';
import { bundleOf } from '../host/translation';
import { completeInMarkdown } from '../host/markdowncompleter';
import { extendNotebooks, extendPanels } from '../host/notebooks';
import { reveal } from '../host/shell';
import { ColumnPanel } from '../host/sidepanel';
import { IHistory } from '../tokens';
import { addAttachmentCommands, addDataCommands } from './commands';
import { completeOnColon, NameCompleter } from './completer';
import { downloadOnClick, keepAttachmentLinks } from './downloadlinks';
import { paperclipIcon } from './icons';
import { AttachmentKeeper } from './keeper';
import { KernelFeed } from './kernelfeed';
import { redrawOnArrival } from './redraw';
import { TextClipboard } from './textclipboard';
import { acceptFiles } from './transfer';

const attachmentsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:attachments',
  description:
    'Attaches files of any type to cells, and keeps attachments through edits.',
  autoStart: true,
  requires: [IRenderMimeRegistry, INotebookTracker],
  optional: [ICommandPalette, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    rendermime: IRenderMimeRegistry,
    tracker: INotebookTracker,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ) => {
    const trans = bundleOf(translator);
    keepAttachmentLinks(rendermime);
    extendNotebooks(app, context => new AttachmentKeeper(context, trans));
    extendPanels(app, redrawOnArrival);
    extendPanels(app, panel => downloadOnClick(panel, trans));
    extendPanels(app, panel => acceptFiles(panel, trans));
    const clipboard = new TextClipboard();
    extendPanels(app, panel => clipboard.watch(panel));
    addAttachmentCommands({ app, tracker, palette, trans });
  }
};

const panelPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:attachments-panel',
  description: 'Lists the attachments, values and data of a notebook.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [ICommandPalette, ILayoutRestorer, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    palette: ICommandPalette | null,
    restorer: ILayoutRestorer | null,
    translator: ITranslator | null
  ) => {
    const trans = bundleOf(translator);
    const panel = new ColumnPanel({
      id: 'nbscribe-attachments',
      icon: paperclipIcon,
      caption: trans.__('Attachments'),
      fill: async panel =>
        (await import('./panel')).fillPanel(panel, tracker, trans),
      trans
    });
    app.shell.add(panel, 'right', { rank: 300, type: 'Attachments' });
    restorer?.add(panel, panel.id);
    const command = 'nbscribe:show-attachments';
    app.commands.addCommand(command, {
      label: trans.__('Show Attachments'),
      describedBy: { args: { type: 'object', properties: {} } },
      execute: () => {
        reveal(app, panel);
        return panel.focus();
      }
    });
    palette?.addItem({ command, category: trans.__('Attachments') });
  }
};

const completerPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:attachments-completer',
  description: 'Completes the names of attachments in markdown cells.',
  autoStart: true,
  requires: [INotebookTracker],
  activate: (app: JupyterFrontEnd, tracker: INotebookTracker) => {
    completeInMarkdown(app, tracker, new NameCompleter());
    extendPanels(app, panel => completeOnColon(panel, app.commands));
  }
};

const dataPlugin: JupyterFrontEndPlugin<void> = {
  id: 'nbscribe:embedded-data',
  description: 'Lets a Python kernel read and embed data in its notebook.',
  autoStart: true,
  requires: [INotebookTracker],
  optional: [IHistory, ICommandPalette, ITranslator],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    history: IHistory | null,
    palette: ICommandPalette | null,
    translator: ITranslator | null
  ) => {
    const trans = bundleOf(translator);
    extendNotebooks(app, context => new KernelFeed(context, trans));
    addDataCommands({ app, tracker, palette, trans }, history);
  }
};

export const attachmentsPlugins: JupyterFrontEndPlugin<unknown>[] = [
  attachmentsPlugin,
  panelPlugin,
  completerPlugin,
  dataPlugin
];
