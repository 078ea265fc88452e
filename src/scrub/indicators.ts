// What a notebook shows about its scrubbing: a toolbar toggle, and a notice.
import type { NotebookPanel } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import { ToolbarButton } from '@jupyterlab/ui-components';
import type { Widget } from '@lumino/widgets';
import { OptionError } from '../core/scrub/options';
import { Banner } from '../host/banner';
import { formatSize } from '../host/format';
import { scrubOffIcon, scrubOnIcon } from './icons';
import type { NotebookScrubber } from './scrubber';

export function createToggle(
  scrubber: NotebookScrubber,
  onClick: () => void,
  trans: TranslationBundle
): Widget {
  const button = new ToolbarButton({
    className: 'jp-nbscribe-scrubToggle',
    icon: scrubOffIcon,
    pressedIcon: scrubOnIcon,
    tooltip: trans.__('Scrub on save is off: outputs are saved in the file'),
    pressedTooltip: trans.__(
      'Scrub on save is on: outputs stay out of the file'
    ),
    disabledTooltip: trans.__(
      'Scrub on save cannot apply under real-time collaboration'
    ),
    enabled: !scrubber.context.model.collaborative,
    onClick
  });
  const update = (): void => {
    button.pressed = !!scrubber.reader.options?.scrubOnSave;
  };
  scrubber.reader.changed.connect(update, button);
  update();
  return button;
}

/** Once dismissed, a notice stays away until there has been something else to say. */
export function createNotice(
  panel: NotebookPanel,
  scrubber: NotebookScrubber,
  trans: TranslationBundle
): Banner {
  const banner = new Banner(panel, trans);
  banner.addClass('jp-nbscribe-scrubNotice');
  let last: string | undefined;
  const update = (): void => {
    const notice = noticeOf(scrubber, trans);
    if (notice?.message !== last) {
      last = notice?.message;
      banner.display(notice && { icon: scrubOffIcon, actions: [], ...notice });
    }
  };
  scrubber.reader.changed.connect(update, banner);
  scrubber.keeper.changed.connect(update, banner);
  update();
  return banner;
}

function noticeOf(
  scrubber: NotebookScrubber,
  trans: TranslationBundle
): (Partial<Banner.INotice> & { message: string }) | null {
  const { context, keeper, reader } = scrubber;
  const { current, options } = reader;
  if (context.model.collaborative) {
    if (current instanceof OptionError) {
      return {
        message: trans.__(
          'Outputs are being saved in this file. %1',
          current.message
        )
      };
    }
    return options &&
      (options.scrubOnSave ||
        options.scriptOnSave !== 'off' ||
        !options.storeOutputs)
      ? {
          message: trans.__(
            'Outputs are being saved in this file: scrub and script on save cannot apply under real-time collaboration.'
          )
        }
      : null;
  }
  if (current instanceof OptionError) {
    return {
      message: trans.__('Saving is blocked. %1', current.message),
      actions: [
        { label: trans.__('Check Again'), onClick: () => void reader.refresh() }
      ]
    };
  }
  if (keeper.problem) {
    return { message: keeper.problem };
  }
  if (keeper.withheldSize > 0) {
    const size = formatSize(keeper.withheldSize);
    // JupyterLab itself reports a save or a load that fails.
    const onClick = (): void =>
      void scrubber.loadOutputs().catch(() => undefined);
    return {
      message: options?.storeOutputs
        ? trans.__(
            'Opened without %1 of outputs. Saving keeps them on the server, outside the file.',
            size
          )
        : trans.__('Opened without %1 of outputs. Saving discards them.', size),
      actions: [{ label: trans.__('Load Outputs'), onClick }]
    };
  }
  if (reader.hasUnseenProject && !options?.scrubOnSave) {
    return {
      message: trans.__(
        "Outputs are being saved in this file: the project's options are above the server's root folder. Start Jupyter at the top of the repository."
      )
    };
  }
  return options?.scrubOnSave &&
    options.storeOutputs &&
    !keeper.store.serves(context.path)
    ? {
        message: trans.__(
          'Scrubbed outputs will not come back on reopening: that needs the nbscribe server extension, and a notebook on its disk.'
        )
      }
    : null;
}
