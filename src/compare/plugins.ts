import type {
  JupyterFrontEnd,
  JupyterFrontEndPlugin
} from '@jupyterlab/application';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { ITranslator } from '@jupyterlab/translation';
import { bundleOf } from '../host/translation';
import { IComparisons } from '../tokens';
import { conflictsPlugin } from './conflicts/plugin';
import type { ComparisonTabs } from './view/tabs';

const comparePlugin: JupyterFrontEndPlugin<IComparisons> = {
  id: 'nbscribe:compare',
  description: 'Shows two versions of a notebook side by side.',
  autoStart: true,
  provides: IComparisons,
  requires: [IRenderMimeRegistry],
  optional: [ITranslator],
  activate: (
    app: JupyterFrontEnd,
    rendermime: IRenderMimeRegistry,
    translator: ITranslator | null
  ): IComparisons => {
    let tabs: ComparisonTabs | undefined;
    return {
      async show(request) {
        const { ComparisonTabs } = await import('./view/tabs');
        tabs ??= new ComparisonTabs(app, rendermime, bundleOf(translator));
        tabs.show(request);
      },
      update: request => tabs?.update(request)
    };
  }
};

export const comparePlugins = [comparePlugin, conflictsPlugin];
