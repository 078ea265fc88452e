import { expect } from '@playwright/test';
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';

export const PROJECT = path.resolve(__dirname, '../..');

/** The environment under test: .venv, unless NBSCRIBE_TEST_PYTHON names another's Python. */
export const PYTHON =
  process.env.NBSCRIBE_TEST_PYTHON ??
  path.join(
    PROJECT,
    '.venv',
    process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python'
  );

export interface IServerOptions {
  args?: string[];
  /** Whether to load nbscribe's server extension. */
  serverExtension?: boolean;
  /** Whether to load nbscribe's plugins into the page. */
  labExtension?: boolean;
  /** Plugins of others to leave out. */
  disabled?: string[];
  token?: string;
  python?: string;
  /** The Python module that is the application. */
  app?: string;
}

/** A real Jupyter server on loopback, with folders, settings and a signing key of its own. */
export class Server {
  readonly home = fs.realpathSync(
    fs.mkdtempSync(path.join(os.tmpdir(), 'nbscribe-test-'))
  );
  readonly root = path.join(this.home, 'root');
  readonly python: string;
  readonly env: NodeJS.ProcessEnv;
  url = '';
  log = '';
  private port = 0;
  private process?: ChildProcess;

  constructor(readonly options: IServerOptions = {}) {
    this.python = options.python ?? PYTHON;
    const folder = (name: string) => {
      fs.mkdirSync(path.join(this.home, name), { recursive: true });
      return path.join(this.home, name);
    };
    this.env = {
      ...process.env,
      PATH: [path.dirname(this.python), process.env.PATH].join(path.delimiter),
      JUPYTER_CONFIG_DIR: folder('config'),
      JUPYTER_DATA_DIR: folder('data'),
      JUPYTER_RUNTIME_DIR: folder('runtime'),
      IPYTHONDIR: folder('ipython')
    };
    folder('root');
    const disabledExtensions = Object.fromEntries([
      ['nbscribe', options.labExtension === false],
      ...(options.disabled ?? []).map(id => [id, true])
    ]);
    fs.writeFileSync(
      path.join(folder('config/labconfig'), 'page_config.json'),
      JSON.stringify({ disabledExtensions })
    );
  }

  get headers() {
    return { Authorization: `token ${this.options.token ?? ''}` };
  }

  /** Start, or start again at the same address. */
  async start(): Promise<this> {
    const {
      args = [],
      serverExtension = true,
      app = 'jupyterlab'
    } = this.options;
    this.port ||= await freePort();
    const child = spawn(
      this.python,
      [
        ...['-m', app, `--port=${this.port}`, '--ServerApp.port_retries=0'],
        `--config=${path.join(__dirname, 'jupyter_server_config.py')}`,
        `--ServerApp.root_dir=${this.root}`,
        ...(serverExtension
          ? []
          : ['--ServerApp.jpserver_extensions=nbscribe=False']),
        ...(this.options.token
          ? [`--IdentityProvider.token=${this.options.token}`]
          : []),
        ...args
      ],
      { cwd: this.root, env: this.env, stdio: ['ignore', 'ignore', 'pipe'] }
    );
    this.process = child;
    this.log = '';
    this.url = await new Promise((resolve, reject) => {
      child.on('exit', () =>
        reject(new Error(`The server ended:\n${this.log}`))
      );
      child.stderr.on('data', chunk => {
        this.log += chunk;
        const match =
          /is running at:[^]*?(http:\/\/127\S+)\/(?:lab|tree)\b[^]*Control-C/.exec(
            this.log
          );
        if (match) {
          resolve(match[1]);
        }
      });
    });
    // The server says that it runs a moment before it listens.
    await expect(() => fetch(`${this.url}/api`)).toPass({ intervals: [50] });
    return this;
  }

  async endSessions(): Promise<void> {
    if (this.process?.exitCode === null && this.process.signalCode === null) {
      const { headers } = this;
      const url = `${this.url}/api/sessions`;
      const sessions = await (await fetch(url, { headers })).json();
      await Promise.all(
        sessions.map(({ id }) =>
          fetch(`${url}/${id}`, { method: 'DELETE', headers })
        )
      );
    }
  }

  async stop(): Promise<void> {
    const child = this.process;
    if (child && child.exitCode === null && child.signalCode === null) {
      await this.endSessions();
      // Asked politely, jupyter_server may wait for ever on one of anyio's idle threads.
      child.kill('SIGKILL');
      await once(child, 'exit');
    }
  }

  async dispose(): Promise<void> {
    await this.stop();
    fs.rmSync(this.home, { recursive: true, force: true });
  }

  /** Run Python as the server's user would, in its root folder. */
  run(...args: string[]): string {
    return execFileSync(this.python, args, {
      cwd: this.root,
      env: this.env,
      encoding: 'utf8',
      stdio: 'pipe'
    });
  }
}

export async function freePort(): Promise<number> {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as net.AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
