import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { ICommandPalette, IToolbarWidgetRegistry } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { ITranslator } from '@jupyterlab/translation';
import { openFiles } from '../host/document/openfiles';
import { extendNotebooks, extendPanels } from '../host/notebooks';
import { bundleOf } from '../host/translation';
import { IOutputPolicy } from '../tokens';
import { clearAndSavePlugin } from './clearandsave';
import { addPurgeCommand, addToggleCommand } from './commands';
import { eraseOutputsPlugin } from './eraseoutputs';
import { createNotice, createToggle } from './indicators';
import { openWithoutOutputsPlugin } from './openwithoutoutputs';
import { screenExportPlugin } from './screenexport';
import { scriptOnSavePlugin } from './scriptonsave';
import { IScrubbers, NotebookScrubber } from './scrubber';
import { ScrubSettings, SETTINGS_ID } from './settings';

const scrubPlugin: JupyterFrontEndPlugin<IScrubbers> = {
  id: SETTINGS_ID,
  description:
    'Saves notebooks without their outputs, and brings those back on reopening.',
  autoStart: true,
  provides: IScrubbers,
  requires: [INotebookTracker],
  optional: [
    ISettingRegistry,
    ICommandPalette,
    IToolbarWidgetRegistry,
    ITranslator
  ],
  activate: (
    app: JupyterFrontEnd,
    tracker: INotebookTracker,
    registry: ISettingRegistry | null,
    palette: ICommandPalette | null,
    toolbars: IToolbarWidgetRegistry | null,
    translator: ITranslator | null
  ): IScrubbers => {
    const trans = bundleOf(translator);
    const { contents } = app.serviceManager;
    const settings = new ScrubSettings(registry, trans);
    const scrubberOf = extendNotebooks(
      app,
      context => new NotebookScrubber({ context, contents, settings, trans })
    );

    openFiles(app).provide({
      reattach: (load, fetch) => scrubberOf(load.context).load(load, fetch),
      scrub: (save, send) => scrubberOf(save.context).save(save, send)
    });

    const host = { app, tracker, palette, scrubberOf, trans };
    const toggle = addToggleCommand(host);
    addPurgeCommand(host);
    extendPanels(app, panel =>
      createNotice(panel, scrubberOf(panel.context), trans)
    );
    toolbars?.addFactory<NotebookPanel>(
      'Notebook',
      'nbscribe-scrub-on-save',
      panel =>
        createToggle(scrubberOf(panel.context), () => void toggle(panel), trans)
    );
    return scrubberOf;
  }
};

const outputPolicyPlugin: JupyterFrontEndPlugin<IOutputPolicy> = {
  id: 'nbscribe:output-policy',
  description:
    'Keeps outputs out of checkpoints and drafts, if the user wants none stored.',
  autoStart: true,
  provides: IOutputPolicy,
  requires: [IScrubbers],
  optional: [ISettingRegistry],
  activate: (
    _: JupyterFrontEnd,
    scrubberOf: IScrubbers,
    registry: ISettingRegistry | null
  ): IOutputPolicy => ({
    ruleFor: context => scrubberOf(context).reader.storageRule(),
    watchSetting: listener => {
      const settings = new ScrubSettings(registry, bundleOf(null));
      const tell = (): void =>
        void settings.read().then(
          layer => listener(layer.storeOutputs !== false),
          () => listener(false)
        );
      settings.changed.connect(tell);
      tell();
    }
  })
};

export const scrubPlugins: JupyterFrontEndPlugin<unknown>[] = [
  scrubPlugin,
  outputPolicyPlugin,
  clearAndSavePlugin,
  openWithoutOutputsPlugin,
  scriptOnSavePlugin,
  screenExportPlugin,
  eraseOutputsPlugin
];
