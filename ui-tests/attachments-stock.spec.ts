import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from './support/fixtures';
import { PROJECT } from './support/server';

const SAMPLE = path.join(
  PROJECT,
  'tests/fixtures/embedded-data-v1/sample.ipynb'
);

test.use({ serverOptions: { labExtension: false, serverExtension: false } });

test('a JupyterLab without nbscribe reads and keeps embedded data', async ({
  lab
}) => {
  const sample = JSON.parse(fs.readFileSync(SAMPLE, 'utf8'));
  lab.write(sample);
  await lab.open();
  await lab.runAll();
  await expect(lab.page.locator('.jp-OutputArea-output')).toHaveText(
    "b'a,b\\n1,2\\n' café Größe [1.0, 9007199254740993]"
  );
  await lab.save();
  expect(lab.read().metadata.nbscribe).toEqual(sample.metadata.nbscribe);
  expect(lab.read().cells[0]).toEqual(sample.cells[0]);
});
