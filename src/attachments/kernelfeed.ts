import { Notification } from '@jupyterlab/apputils';
import type { ICellModel } from '@jupyterlab/cells';
import { NotebookActions, type Notebook } from '@jupyterlab/notebook';
import { KernelMessage, type Kernel } from '@jupyterlab/services';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { IDisposable } from '@lumino/disposable';
import { Signal } from '@lumino/signaling';
import { fileOf, isEntry, sizeOf } from '../core/attachments/content';
import { isJsonObject, isSameJson, type JsonObject } from '../core/json';
import { formatSize } from '../host/format';
import { kernelLanguage } from '../host/kernellanguage';
import { sourceOf, type NotebookContext } from '../host/notebooks';
import { filesOf } from './editing';
import { embeddedData, updateEmbeddedData } from './embedded';
import { LARGE_SIZE } from './files';

// The other end is nbscribe/embedded/mirror.py.
const NEW_DATA_MIME = 'application/vnd.nbscribe.data+json';
const RECEIVE =
  "__import__('nbscribe.embedded.mirror', fromlist=['mirror']).mirror.receive";
// The server drops the connection at a message of 10 MiB, and quoting can quadruple a part.
const PART_LENGTH = 2_000_000;

type Item = readonly [isAttachment: boolean, name: string, entry: unknown];

/** By kernel id, the feed that wrote last. Notebooks can share a kernel. */
const lastFeeds = new Map<string, KernelFeed>();

/**
 * Keeps a Python kernel's copy of the notebook's files and data current, and stores the
 * data that the kernel embeds.
 *
 * What changed is sent just ahead of a cell's request, so it depends neither on a save nor
 * on the notebook's path, and holds for each cell of a Run All.
 */
export class KernelFeed implements IDisposable {
  constructor(context: NotebookContext, trans: TranslationBundle) {
    this._context = context;
    this._trans = trans;
    const session = context.sessionContext;
    session.kernelChanged.connect(this._onKernelChanged, this);
    session.statusChanged.connect(this._onStatusChanged, this);
    NotebookActions.executionScheduled.connect(this._onScheduled, this);
    this._onKernelChanged();
  }

  get isDisposed(): boolean {
    return this._isDisposed;
  }

  dispose(): void {
    this._isDisposed = true;
    this._forget();
    Signal.clearData(this);
  }

  private _onKernelChanged(): void {
    this._forget();
    this._kernel?.anyMessage.disconnect(this._onMessage, this);
    this._kernel = this._context.sessionContext.session?.kernel ?? null;
    this._kernel?.anyMessage.connect(this._onMessage, this);
  }

  private _onStatusChanged(_: unknown, status: Kernel.Status): void {
    if (['restarting', 'autorestarting', 'dead'].includes(status)) {
      this._forget();
    }
  }

  /** Have the next run send everything. */
  private _forget(): void {
    this._sent.clear();
    this._lacksPackage = false;
    if (this._kernel && lastFeeds.get(this._kernel.id) === this) {
      lastFeeds.delete(this._kernel.id);
    }
  }

  private _onScheduled(_: unknown, { notebook }: { notebook: Notebook }): void {
    const { model, sessionContext } = this._context;
    if (notebook.model !== model || this._isChecked) {
      return;
    }
    // Once for all the cells of a Run All.
    this._isChecked = true;
    queueMicrotask(() => (this._isChecked = false));
    if (this._kernel !== (sessionContext.session?.kernel ?? null)) {
      this._onKernelChanged();
    }
    if (
      this._kernel &&
      /^python/i.test(kernelLanguage(sessionContext, model)) &&
      (lastFeeds.has(this._kernel.id) || this._mayRead())
    ) {
      this._sendChanges(this._kernel);
    }
  }

  /** Whether the notebook looks as if it reads its data. If not, its kernel is sent nothing. */
  private _mayRead(): boolean {
    const { model } = this._context;
    const cells = [...model.cells];
    const isNamed = (cell: ICellModel): boolean =>
      cell.type === 'code' && sourceOf(cell).includes('nbscribe');
    // A module that the notebook imports may do the reading.
    const hasData = (): boolean =>
      Object.keys(embeddedData(model)).length > 0 ||
      cells
        .flatMap(filesOf)
        .some(([, file]) => !fileOf(file)?.mimeType.startsWith('image/'));
    return cells.some(isNamed) || (!this._lacksPackage && hasData());
  }

  private _sendChanges(kernel: Kernel.IKernelConnection): void {
    const reset = lastFeeds.get(kernel.id) !== this;
    const old = reset ? new Map<string, Item>() : this._sent;
    const current = this._items();
    const items = [
      ...[...old]
        .filter(([key]) => !current.has(key))
        .map(([key, [isAttachment, name]]) => [key, isAttachment, name]),
      ...[...current]
        .filter(([key, item]) => !isSameJson(old.get(key)?.[2], item[2]))
        .map(([key, item]) => [key, ...item])
    ];
    this._sent = current;
    lastFeeds.set(kernel.id, this);
    if (reset || items.length > 0) {
      send(kernel, { reset, items }).catch((error: Error) => {
        this._forget();
        this._lacksPackage = error.cause === 'ModuleNotFoundError';
      });
    }
  }

  private _items(): Map<string, Item> {
    const { model } = this._context;
    const items = new Map<string, Item>();
    for (const cell of model.cells) {
      for (const [key, attachment] of filesOf(cell)) {
        const entry = fileOf(attachment)?.entry ?? null;
        items.set(`cell/${cell.id}/${key}`, [true, key, entry]);
      }
    }
    for (const [name, entry] of Object.entries(embeddedData(model))) {
      items.set(`data/${name}`, [false, name, entry]);
    }
    return items;
  }

  private _onMessage(
    kernel: Kernel.IKernelConnection,
    { msg }: Kernel.IAnyMessageArgs
  ): void {
    if (!KernelMessage.isDisplayDataMsg(msg)) {
      return;
    }
    const data = newDataIn(msg.content.data[NEW_DATA_MIME]);
    const { session, msg_id } = msg.parent_header as KernelMessage.IHeader;
    if (data && session === kernel.clientId && this._store(data)) {
      // The message has yet to reach the cell, and is now no output of it.
      kernel.registerMessageHook(
        msg_id,
        other => other.header.msg_id !== msg.header.msg_id
      );
    }
  }

  private _store(data: JsonObject): boolean {
    const trans = this._trans;
    try {
      updateEmbeddedData(this._context.model, data, trans);
    } catch (error) {
      Notification.error((error as Error).message, { autoClose: false });
      return false;
    }
    for (const [name, entry] of Object.entries(data)) {
      // Unlike any entry, so that the kernel hears next whether this one stayed or went.
      this._sent.set(`data/${name}`, [false, name, undefined]);
      const size = isEntry(entry) ? sizeOf(entry) : 0;
      if (size > LARGE_SIZE) {
        Notification.warning(
          trans.__(
            'Embedded %1 (%2), which slows saving and version control.',
            name,
            formatSize(size)
          ),
          { autoClose: 10_000 }
        );
      }
    }
    return true;
  }

  private _context: NotebookContext;
  private _isChecked = false;
  private _isDisposed = false;
  private _kernel: Kernel.IKernelConnection | null = null;
  private _lacksPackage = false;
  private _sent = new Map<string, Item>();
  private _trans: TranslationBundle;
}

function newDataIn(message: unknown): JsonObject | null {
  return isJsonObject(message) &&
    message.version === 1 &&
    isJsonObject(message.data) &&
    Object.values(message.data).every(isEntry)
    ? message.data
    : null;
}

/**
 * Queue a change at once.
 *
 * @throws If the kernel did not take it: it may lack nbscribe, or have aborted its queue.
 */
async function send(
  kernel: Kernel.IKernelConnection,
  change: object
): Promise<void> {
  // In ASCII it can be cut anywhere, and a JSON string of it is a Python literal too.
  const json = JSON.stringify(change).replace(
    /[\u007f-\uffff]/g,
    char => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
  );
  const count = Math.ceil(json.length / PART_LENGTH);
  const replies = Array.from({ length: count }, (_, index) => {
    const part = json.slice(index * PART_LENGTH, (index + 1) * PART_LENGTH);
    const taken = `${RECEIVE}(${index}, ${count}, ${JSON.stringify(part)})`;
    const request = { code: '', silent: true, user_expressions: { taken } };
    return kernel.requestExecute(request).done;
  });
  for (const { content } of await Promise.all(replies)) {
    const result = content.status === 'ok' && content.user_expressions?.taken;
    if (!isJsonObject(result) || result.status !== 'ok') {
      throw new Error('The kernel did not take the data of its notebook.', {
        cause: isJsonObject(result) ? result.ename : content.status
      });
    }
  }
}
