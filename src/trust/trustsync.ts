import type { Contents } from '@jupyterlab/services';
import type { IDisposable } from '@lumino/disposable';
import { Debouncer } from '@lumino/polling';
import { Signal } from '@lumino/signaling';
import type { ISave } from '../host/document/stages';
import type { NotebookContext } from '../host/notebooks';
import { ServerRoute } from '../host/server';
import { itemsInFile } from './items';
import { NotebookTrust } from './notebooktrust';

// Sooner than jupyter-collaboration saves, since its saves bring no digests along.
const RECORD_DELAY_MS = 400;

/** Keeps the trust of an open notebook in step with the server's record of it. */
export class TrustSync implements IDisposable {
  constructor(context: NotebookContext, contents: Contents.IManager) {
    this.context = context;
    this.trust = new NotebookTrust(context.model);
    this._route = new ServerRoute(contents, 'trust');
    this._checkRoute = new ServerRoute(contents, 'trust-check');
    this.trust.gained.connect(this._onGained, this);
    if (context.model.collaborative) {
      // Its content comes over a socket, past the stage that asks while a file loads.
      void context.ready.then(() =>
        this.ask(this.isDisposed ? [] : this.trust.digests())
      );
    }
  }

  readonly context: NotebookContext;
  readonly trust: NotebookTrust;

  /** Whether trust outlasts the page. */
  get isLasting(): boolean {
    return this._route.serves(this.context.path);
  }

  get isDisposed(): boolean {
    return this.trust.isDisposed;
  }

  /** The digests of all that is in the notebook and trusted. */
  trustedDigests(): string[] {
    return this.trust.digests().filter(digest => this.trust.has(digest));
  }

  /** `save` with those digests, which the server records when it writes the file. */
  vouch(save: ISave): ISave {
    const trusted = this.isLasting ? this.trustedDigests() : [];
    const extra = trusted.length > 0 && { nbscribe_trusted: trusted };
    return { ...save, options: { ...save.options, ...extra } };
  }

  /** As `ask`, for a notebook that is about to load. */
  askAbout(content: Contents.IModel['content']): Promise<void> {
    return this.ask(
      content ? itemsInFile(content).map(item => item.digest) : []
    );
  }

  /** Trust those of `digests` that the server vouches for. Never fails. */
  async ask(digests: string[]): Promise<void> {
    if (this.isLasting && digests.some(digest => !this.trust.has(digest))) {
      try {
        const answer = await this._checkRoute.request<{ digests: string[] }>(
          'POST',
          this.context.path,
          { digests }
        );
        this.trust.add(answer.digests);
      } catch (error) {
        console.warn(
          'nbscribe could not check trust, so expressions stay blocked.',
          error
        );
      }
    }
  }

  /** Record what is trusted, and sign the file if it is the version that is open here. */
  async sign(): Promise<void> {
    await this._record(this.context.contentsModel?.hash);
  }

  async revoke(): Promise<void> {
    this.trust.revoke();
    if (this.isLasting) {
      // Or a record that is still on its way would land after the revocation.
      await this._recording;
      await this._route.request('DELETE', this.context.path);
    }
  }

  dispose(): void {
    this._recorder.dispose();
    this.trust.dispose();
    Signal.clearData(this);
  }

  private _onGained(): void {
    // Rejected when the notebook closes first.
    this._recorder.invoke().catch(() => undefined);
  }

  private async _record(hash?: string): Promise<void> {
    if (this.isLasting) {
      await this._route.request('PUT', this.context.path, {
        digests: this.trustedDigests(),
        hash
      });
    }
  }

  private _checkRoute: ServerRoute;
  private _recorder = new Debouncer(() => {
    // A failure costs nothing: the next save brings the same digests.
    this._recording = this._record().catch(() => undefined);
  }, RECORD_DELAY_MS);
  private _recording = Promise.resolve();
  private _route: ServerRoute;
}
