import type { JupyterFrontEnd } from '@jupyterlab/application';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { Poll } from '@lumino/polling';
import type { NotebookContext } from '../host/notebooks';

/** In milliseconds. While the server is away, the wait grows to `max`. */
const FREQUENCY = { interval: 1000, max: 5000 };

/**
 * Call `look` for each notebook in sight: each second, and at once when the user comes to it.
 * One behind another tab costs nothing until it is shown or saved.
 *
 * @returns A function that adds a view of a notebook.
 */
export function watchVisible(
  app: JupyterFrontEnd,
  look: (context: NotebookContext) => Promise<void>
): (panel: NotebookPanel) => void {
  const panels = new Set<NotebookPanel>();
  const poll = new Poll({
    name: 'nbscribe:outside-changes',
    auto: false,
    frequency: FREQUENCY,
    standby: () => document.visibilityState === 'hidden',
    factory: () => {
      const visible = [...panels].filter(panel => panel.isVisible);
      return Promise.all(
        [...new Set(visible.map(panel => panel.context))].map(look)
      );
    }
  });
  const lookNow = (): void => {
    if (panels.size > 0) {
      void poll.refresh();
    }
  };
  document.addEventListener('visibilitychange', lookNow);
  window.addEventListener('focus', lookNow);
  app.shell.currentChanged?.connect(lookNow);
  return panel => {
    panels.add(panel);
    void poll.start();
    panel.disposed.connect(() => {
      if (panels.delete(panel) && panels.size === 0) {
        void poll.stop();
      }
    });
  };
}
