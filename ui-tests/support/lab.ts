import type { FileBrowser } from '@jupyterlab/filebrowser';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { expect, type Locator, type Page } from '@playwright/test';
import fs from 'node:fs';
import path from 'node:path';
import { notebook } from './notebooks';
import type { Server } from './server';

export const FILE = 'report.ipynb';

interface IOpenOptions {
  name?: string;
  /** Whether to connect to a kernel and wait for it. Tests that need none are quicker without. */
  kernel?: boolean;
}

interface ICreateOptions extends IOpenOptions {
  metadata?: object;
  /** Whether the notebook is the user's own, as opposed to a stranger's. */
  trusted?: boolean;
}

/** One JupyterLab page, and the folder on disk that a test works in. */
export class Lab {
  private panelId = '';

  constructor(
    readonly page: Page,
    readonly server: Server,
    readonly folder: string
  ) {}

  /** The path of a file as the server names it. */
  path(name = FILE): string {
    return path.posix.join(this.folder, name);
  }

  /** The path of a file on disk. */
  file(name = FILE): string {
    return path.join(this.server.root, this.folder, name);
  }

  write(content: object | string, name = FILE): void {
    fs.mkdirSync(path.dirname(this.file(name)), { recursive: true });
    fs.writeFileSync(
      this.file(name),
      typeof content === 'string' ? content : JSON.stringify(content)
    );
  }

  text(name = FILE): string {
    return fs.readFileSync(this.file(name), 'utf8');
  }

  read(name = FILE) {
    return JSON.parse(this.text(name));
  }

  /** Sign a file with the server's key. */
  async trust(name = FILE): Promise<void> {
    const response = await this.page.request.post(
      `${this.server.url}/api/contents/${this.path(name)}/trust`,
      { headers: this.server.headers }
    );
    expect(response.status()).toBe(201);
  }

  /** Write a notebook and open it. */
  async create(
    cells: object[],
    { metadata, trusted = true, ...options }: ICreateOptions = {}
  ) {
    this.write(notebook(cells, metadata), options.name);
    if (trusted) {
      await this.trust(options.name);
    }
    await this.open(options);
    // JupyterLab clears the undo history only when its first checkpoint is made.
    await expect
      .poll(() => this.inPanel(({ model }) => model!.sharedModel.canUndo()), {
        intervals: [20]
      })
      .toBe(false);
  }

  async open({ name = FILE, kernel = true }: IOpenOptions = {}): Promise<void> {
    const id = await this.page.evaluate(
      async ([path, kernel]) => {
        const panel = await window.jupyterapp.commands.execute(
          'docmanager:open',
          { path, factory: 'Notebook' }
        );
        if (!kernel && !panel.context.isReady) {
          // The command of JupyterLab 4.4 takes no preference.
          panel.sessionContext.kernelPreference = {
            shouldStart: false,
            canStart: false,
            shouldReuse: false
          };
        }
        await panel.context.ready;
        await panel.revealed;
        return panel.id;
      },
      [this.path(name), kernel] as const
    );
    this.panelId = id;
    // A launcher that fills an emptied page may come to the front later than the notebook.
    await this.page.waitForFunction(id => {
      const { shell } = window.jupyterapp;
      shell.activateById(id);
      return shell.currentWidget?.id === id;
    }, id);
    if (kernel) {
      await this.idle();
    }
  }

  /** Another tab of the browser, on the same server and folder. */
  async newTab(): Promise<Lab> {
    const page = await this.page.context().newPage();
    await page.goto(`${this.server.url}/lab/workspaces/${this.folder}?reset`);
    await page.locator('.jp-Launcher').waitFor();
    await page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
    return new Lab(page, this.server, this.folder);
  }

  /** Close the current notebook without saving. */
  async close(): Promise<void> {
    await this.inPanel(panel => panel.dispose());
  }

  async closeAll(): Promise<void> {
    await this.page.evaluate(() =>
      [...window.jupyterapp.shell.widgets('main')].forEach(widget =>
        widget.dispose()
      )
    );
  }

  async reopen(options: IOpenOptions = {}): Promise<void> {
    await this.close();
    await this.open(options);
  }

  /**
   * Turn the file browser away, before a file leaves the folder. If one vanishes during a
   * listing, jupyter_server answers 404 for the folder, and JupyterLab opens a dialog.
   */
  async stopListing(): Promise<void> {
    await this.page.evaluate(async () => {
      const browser = await window.galata.getPlugin(
        '@jupyterlab/filebrowser-extension:default-file-browser'
      );
      await (browser as FileBrowser).model.cd('/');
    });
  }

  async rename(name: string): Promise<void> {
    await this.stopListing();
    await this.inPanel(({ context }, name) => context.rename(name), name);
  }

  /** Call a function in the page with the current notebook. */
  async inPanel<R, A = undefined>(
    fn: (panel: NotebookPanel, arg: A) => R,
    arg?: A
  ): Promise<Awaited<R>> {
    return this.page.evaluate(
      `(${fn})(window.jupyterapp.shell.currentWidget, ${JSON.stringify(arg)})`
    );
  }

  /** Execute a command and wait for it. */
  async command(id: string, args = {}): Promise<void> {
    await this.page.evaluate(
      async ([id, args]) =>
        void (await window.jupyterapp.commands.execute(id, args)),
      [id, args] as const
    );
  }

  /** Execute a command that opens a dialog or runs on, without waiting for its end. */
  async start(id: string, args = {}): Promise<void> {
    await this.page.evaluate(
      ([id, args]) =>
        void window.jupyterapp.commands
          .execute(id, args)
          .catch(() => undefined),
      [id, args] as const
    );
  }

  get dialog(): Locator {
    return this.page.locator('.jp-Dialog-content');
  }

  async answer(button: string | RegExp): Promise<void> {
    await this.dialog
      .locator('.jp-Dialog-button')
      .getByText(button, { exact: true })
      .click();
  }

  /** The notebook that `open` last opened. */
  get panel(): Locator {
    return this.page.locator(
      this.panelId ? `[id="${this.panelId}"]` : '.jp-NotebookPanel'
    );
  }

  cell(index: number): Locator {
    return this.panel.locator(`.jp-Cell[data-windowed-list-index="${index}"]`);
  }

  get values(): Locator {
    return this.panel.locator('.jp-nbscribe-value');
  }

  async expectStates(...states: string[]): Promise<void> {
    await expect
      .poll(() =>
        this.values.evaluateAll(nodes => nodes.map(node => node.dataset.state))
      )
      .toEqual(states);
  }

  async select(index: number): Promise<void> {
    await this.inPanel((panel, index) => {
      panel.content.deselectAll();
      panel.content.activeCellIndex = index;
    }, index);
  }

  /** Put the cursor in a cell's editor, at an offset or at the end. */
  async edit(index: number, offset?: number): Promise<void> {
    await this.select(index);
    await this.command('notebook:enter-edit-mode');
    await expect(this.cell(index).locator('.cm-content')).toBeFocused();
    await this.inPanel(
      ({ content }, { offset }) => {
        const editor = content.activeCell!.editor!;
        editor.setCursorPosition(
          editor.getPositionAt(
            offset ?? editor.model.sharedModel.getSource().length
          )!
        );
      },
      { offset }
    );
  }

  /** Type at the end of a cell. */
  async type(index: number, text: string): Promise<void> {
    await this.edit(index);
    await this.page.keyboard.type(text);
  }

  /** Press Tab and take the first suggestion, which is expected to be this one. */
  async complete(suggestion: string): Promise<void> {
    await this.page.keyboard.press('Tab');
    await this.page
      .locator('.jp-Completer-item', { hasText: suggestion })
      .first()
      .waitFor();
    await this.page.keyboard.press('Enter');
  }

  async run(index: number): Promise<void> {
    await this.select(index);
    await this.command('notebook:run-cell');
    await this.idle();
  }

  async runAll(): Promise<void> {
    await this.command('notebook:run-all-cells');
    await this.idle();
  }

  /** Wait until the kernel has answered all that was sent to it. */
  async idle(): Promise<void> {
    await this.page.waitForFunction(() => {
      const { sessionContext } = window.jupyterapp.shell
        .currentWidget as NotebookPanel;
      return sessionContext.session?.kernel?.connectionStatus === 'connected';
    });
    await this.inPanel(async ({ sessionContext }) => {
      const kernel = sessionContext.session!.kernel!;
      await kernel.info;
      await kernel.requestExecute({ code: '', silent: true }).done;
    });
  }

  /** The `repr` of a Python expression in the notebook's kernel. */
  async python(expression: string): Promise<string> {
    return this.inPanel(async ({ sessionContext }, expression) => {
      const request = {
        code: '',
        silent: true,
        user_expressions: { expression }
      };
      const { content } =
        await sessionContext.session!.kernel!.requestExecute(request).done;
      return JSON.parse(JSON.stringify(content)).user_expressions.expression
        .data['text/plain'];
    }, expression);
  }

  async save(): Promise<void> {
    await this.command('docmanager:save');
    await expect.poll(() => this.isDirty()).toBe(false);
  }

  async saveAs(name: string): Promise<void> {
    const saved = this.inPanel(panel => panel.context.saveAs());
    await this.dialog.locator('input').fill(this.path(name));
    await this.answer('Save');
    await saved;
    await expect(() => this.read(name)).toPass();
  }

  isDirty(): Promise<boolean> {
    return this.inPanel(panel => panel.context.model.dirty);
  }

  /** Change a setting of a plugin. */
  async configure(plugin: string, key: string, value: unknown): Promise<void> {
    await this.page.evaluate(
      async ([plugin, key, value]) => {
        const registry = await window.galata.getPlugin(
          '@jupyterlab/apputils-extension:settings'
        );
        await registry!.set(plugin, key, value as never);
      },
      [plugin, key, value] as const
    );
  }
}
