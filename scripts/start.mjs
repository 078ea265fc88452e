// Opens JupyterLab on the tour. Further arguments go to `jupyter lab`.
import './setup.mjs';
import { python, run } from './tools.mjs';

const tour = 'examples/tour.ipynb';
const asRoot = process.getuid?.() === 0 ? ['--allow-root'] : [];

run(python, ['-m', 'jupyter', 'trust', tour]);
run(python, [
  '-m',
  'jupyterlab',
  `--LabApp.default_url=/lab/tree/${tour}`,
  ...asRoot,
  ...process.argv.slice(2)
]);
