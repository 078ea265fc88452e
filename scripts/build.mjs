// Builds the npm package (lib/) and the prebuilt extension (nbscribe/labextension/).
import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { root, run, runPackage } from './tools.mjs';

/** The browser sends kernels the very code that headless runs read from nbscribe/kernels. */
function embedKernelCode() {
  /** @param {string} name */
  const read = name =>
    fs.readFileSync(path.join(root, 'nbscribe/kernels', name), 'utf8');
  const table = JSON.parse(read('languages.json'));
  for (const language of Object.values(table)) {
    language.helper &&= read(language.helper);
  }
  fs.writeFileSync(
    path.join(root, 'src/core/languages.generated.ts'),
    `export default ${JSON.stringify(table, null, 2)};\n`
  );
}

/**
 * Bundle a library entry point for Node, which cannot load tsc's extensionless imports.
 * @param {string} entry
 */
function bundleLibrary(entry) {
  for (const format of /** @type {const} */ (['esm', 'cjs'])) {
    buildSync({
      absWorkingDir: root,
      entryPoints: [entry],
      bundle: true,
      packages: 'external',
      format,
      outdir: 'lib/node',
      outExtension: { '.js': format === 'esm' ? '.mjs' : '.cjs' }
    });
  }
}

embedKernelCode();
runPackage('typescript', [], 'tsc');
bundleLibrary('src/core/markdownit.ts');
run('jupyter-builder', ['build', '.']);
