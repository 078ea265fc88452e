import { MarkdownCell, type Cell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { Banner } from '../../host/banner';
import { storedConflicts } from '../../host/document/newconflicts';
import type { OpenFile } from '../../host/document/openfile';
import { compareIcon } from '../icons';
import { conflictsOf, type NotebookConflicts } from './model';

type Action = Banner.INotice['actions'][number];

export interface INoticeOptions {
  readonly panel: NotebookPanel;
  readonly file: OpenFile;
  readonly conflicts: NotebookConflicts;
  /** What can be done now. */
  readonly actions: () => Action[];
  readonly trans: TranslationBundle;
}

/** Says above a notebook how many conflicts it has, and keeps their markers in sight. */
export function createNotice({
  panel,
  file,
  conflicts,
  actions,
  trans
}: INoticeOptions): Banner {
  const banner = new Banner(panel, trans);
  const { content } = panel;
  let dismissedAt: number | undefined;
  let opened: MarkdownCell[] = [];
  // So that a notebook which never had a conflict is not searched at each save.
  let hasHadAny = false;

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
  const save = {
    label: trans.__('Save'),
    // JupyterLab shows its errors itself.
    onClick: () => void file.context.save().catch(() => undefined)
  };
  const display = (): void => {
    const { count, canUndo } = conflicts;
    dismissedAt = count === dismissedAt ? count : undefined;
    hasHadAny ||= count > 0;
    const needsSave =
      count === 0 && hasHadAny && storedConflicts(file).length > 0;
    const message =
      count > 0
        ? trans._n('%1 conflict.', '%1 conflicts.', count)
        : needsSave
          ? trans.__('The file has conflict markers until you save.')
          : trans.__('All conflicts are resolved.');
    const onDismiss = (): void => {
      dismissedAt = count;
      if (count === 0) {
        conflicts.forgetUndos();
      }
    };
    const isDue =
      (count > 0 || canUndo || needsSave) && dismissedAt === undefined;
    banner.display(
      isDue
        ? {
            icon: compareIcon,
            message,
            actions: [...(needsSave ? [save] : []), ...actions()],
            onDismiss
          }
        : null
    );
  };
  const update = (): void => {
    openCells();
    display();
  };
  conflicts.changed.connect(update, banner);
  file.context.fileChanged.connect(display, banner);
  ignoreSecondClicks(panel, conflicts);
  content.activeCellChanged.connect(
    () => conflicts.count > 0 && display(),
    banner
  );
  update();
  return banner;
}

/** A choice brings the next conflict's button under the pointer, in time for a double click. */
function ignoreSecondClicks(
  { node }: NotebookPanel,
  conflicts: NotebookConflicts
): void {
  let countAtFirst = 0;
  const onClick = (event: MouseEvent): void => {
    if (event.detail <= 1) {
      countAtFirst = conflicts.count;
    } else if (conflicts.count < countAtFirst) {
      event.stopPropagation();
    }
  };
  node.addEventListener('click', onClick, { capture: true });
}
