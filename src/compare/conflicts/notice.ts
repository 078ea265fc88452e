import { MarkdownCell, type Cell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Banner } from '../../host/banner';
import { compareIcon } from '../icons';
import { conflictsOf, type NotebookConflicts } from './model';

type Action = Banner.INotice['actions'][number];

export interface INoticeOptions {
  readonly panel: NotebookPanel;
  readonly conflicts: NotebookConflicts;
  /** What can be done now. */
  readonly actions: () => Action[];
  readonly trans: TranslationBundle;
}

/** Says above a notebook how many conflicts it has, and keeps their markers in sight. */
export function createNotice({
  panel,
  conflicts,
  actions,
  trans
}: INoticeOptions): Banner {
  const banner = new Banner(panel, trans);
  const { content } = panel;
  let dismissedAt: number | undefined;
  let opened: MarkdownCell[] = [];

  // Rendered, markers would be a heading and seven nested quotations.
  const keepOpen = (cell: MarkdownCell): void => {
    if (cell.rendered && conflictsOf(cell.model).length > 0) {
      cell.rendered = false;
    }
  };
  const openCells = (): void => {
    const models = new Set(conflicts.cells);
    const isOpen = (cell: Cell): cell is MarkdownCell =>
      cell instanceof MarkdownCell && models.has(cell.model);
    for (const cell of opened.filter(
      cell => !cell.isDisposed && !models.has(cell.model)
    )) {
      cell.renderedChanged.disconnect(keepOpen, banner);
      cell.rendered ||=
        cell !== content.activeCell || content.mode === 'command';
    }
    opened = models.size > 0 ? content.widgets.filter(isOpen) : [];
    for (const cell of opened) {
      cell.renderedChanged.connect(keepOpen, banner);
      keepOpen(cell);
    }
  };
  const display = (): void => {
    const { count, canUndo } = conflicts;
    dismissedAt = count === dismissedAt ? count : undefined;
    const message =
      count > 0
        ? trans._n('%1 conflict.', '%1 conflicts.', count)
        : trans.__('All conflicts are resolved.');
    const onDismiss = (): void => {
      dismissedAt = count;
      if (count === 0) {
        conflicts.forgetUndos();
      }
    };
    const isDue = (count > 0 || canUndo) && dismissedAt === undefined;
    banner.display(
      isDue
        ? { icon: compareIcon, message, actions: actions(), onDismiss }
        : null
    );
  };
  const update = (): void => {
    openCells();
    display();
  };
  conflicts.changed.connect(update, banner);
  content.activeCellChanged.connect(
    () => conflicts.count > 0 && display(),
    banner
  );
  update();
  return banner;
}
