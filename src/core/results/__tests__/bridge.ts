import { spawn } from 'node:child_process';
import path from 'node:path';
import readline from 'node:readline';

const PYTHON = path.resolve(
  '.venv',
  process.platform === 'win32' ? 'Scripts' : 'bin',
  'python'
);

/** Calls the functions of tests/kernelbridge.py, one at a time. */
export class Bridge {
  async call(...request: unknown[]) {
    this._process.stdin.write(`${JSON.stringify(request)}\n`);
    return JSON.parse((await this._answers.next()).value);
  }

  async close() {
    const closed = new Promise(resolve => this._process.on('close', resolve));
    this._process.stdin.end();
    await closed;
  }

  private _process = spawn(PYTHON, ['tests/kernelbridge.py'], {
    stdio: ['pipe', 'pipe', 'inherit'],
    // Python would take a module that is edited within a second for the one that it has cached.
    env: { ...process.env, PYTHONHASHSEED: '0', PYTHONDONTWRITEBYTECODE: '1' }
  });
  private _lines = readline.createInterface(this._process.stdout);
  private _answers = this._lines[Symbol.asyncIterator]();
}
