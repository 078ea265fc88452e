// Opens JupyterLab on the tour. Further arguments go to `jupyter lab`.
import './setup.mjs';
import fs from 'node:fs';
import path from 'node:path';
import { python, root, run } from './tools.mjs';

// A copy that git ignores, since running the tour changes it. Delete it to start afresh.
const tour = 'build/tour/tour.ipynb';
const asRoot = process.getuid?.() === 0 ? ['--allow-root'] : [];

const copy = path.join(root, tour);
if (!fs.existsSync(copy)) {
  fs.mkdirSync(path.dirname(copy), { recursive: true });
  fs.copyFileSync(path.join(root, 'examples/tour.ipynb'), copy);
}
run(python, ['-m', 'jupyter', 'trust', tour]);
run(python, [
  '-m',
  'jupyterlab',
  `--LabApp.default_url=/lab/tree/${tour}`,
  ...asRoot,
  ...process.argv.slice(2)
]);
