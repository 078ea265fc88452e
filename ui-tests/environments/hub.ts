import { expect, type Page } from '@playwright/test';
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { nodeEnvironment } from '../support/environment';
import { Lab } from '../support/lab';
import { freePort, type Server } from '../support/server';

const ARGUMENTS = ['-f', path.join(__dirname, 'jupyterhub_config.py')];

/** A real JupyterHub on loopback, which starts a server with a home of its own for each user. */
export class Hub {
  readonly folder = fs.realpathSync(
    fs.mkdtempSync(path.join(os.tmpdir(), 'nbscribe-hub-'))
  );
  url = '';
  log = '';
  private env: NodeJS.ProcessEnv = {};
  private process?: ChildProcess;

  constructor(private readonly python: string) {}

  async start(): Promise<void> {
    const proxy = nodeEnvironment('environments/proxy', [
      'configurable-http-proxy@5'
    ]);
    const ports = await Promise.all([freePort(), freePort(), freePort()]);
    this.url = `http://127.0.0.1:${ports[0]}`;
    this.env = {
      ...process.env,
      NBSCRIBE_HUB_PORTS: ports.join(' '),
      PATH: [
        path.dirname(this.python),
        path.join(proxy, 'node_modules/.bin'),
        process.env.PATH
      ].join(path.delimiter)
    };
    this.process = spawn(this.python, ['-m', 'jupyterhub', ...ARGUMENTS], {
      cwd: this.folder,
      env: this.env
    });
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream!.on('data', chunk => (this.log += chunk));
    }
    await expect
      .poll(() => this.log, { timeout: 120_000 })
      .toContain('JupyterHub is now running');
  }

  /** A token with all the rights of a user. */
  token(user: string): string {
    return execFileSync(
      this.python,
      ['-m', 'jupyterhub', 'token', ...ARGUMENTS, user],
      {
        cwd: this.folder,
        env: this.env,
        encoding: 'utf8',
        stdio: 'pipe'
      }
    ).trim();
  }

  /** Sign in through the hub's form, and wait for the user's own JupyterLab. */
  async signIn(page: Page, user: string): Promise<Lab> {
    await page.goto(`${this.url}/hub/login`);
    await page.locator('[name=username]').fill(user);
    await page.locator('[name=password]').fill('for-this-test');
    await page.locator('#login_submit').click({ noWaitAfter: true });
    await page.locator('.jp-LabShell').waitFor({ timeout: 300_000 });
    const server = {
      url: `${this.url}/user/${user}`,
      root: path.join(this.folder, user),
      options: {}
    };
    return new Lab(page, server as Server, '');
  }

  /** The hub ends its proxy and its users' servers itself. */
  async dispose(): Promise<void> {
    if (this.process?.exitCode === null) {
      this.process.kill();
      await once(this.process, 'exit');
    }
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}
