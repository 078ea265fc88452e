// Builds the npm package (lib/), the command (nbscribe/bin/) and, without --npm-only, the
// prebuilt extension (nbscribe/labextension/), which needs Python.
import fs from 'node:fs';
import path from 'node:path';
import { build, buildSync } from 'esbuild';
import loadWabt from 'wabt';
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
  const observer = fs
    .readdirSync(path.join(root, 'nbscribe/kernels/observer'))
    .filter(name => /^[a-z]+\.py$/.test(name))
    .map(name => [path.parse(name).name, read(`observer/${name}`)]);
  const modules = {
    languages: table,
    observer: Object.fromEntries(observer),
    harmless: JSON.parse(read('harmless.json'))
  };
  for (const [name, content] of Object.entries(modules)) {
    fs.writeFileSync(
      path.join(root, `src/core/${name}.generated.ts`),
      `export default ${JSON.stringify(content, null, 2)};\n`
    );
  }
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

/**
 * Assemble a `.wat` file into a module that exports its bytes.
 * @param {string} name
 */
async function embedWebAssembly(name) {
  const file = path.join(root, name);
  const wabt = await loadWabt();
  const module = wabt.parseWat(
    `${name}.wat`,
    fs.readFileSync(`${file}.wat`, 'utf8')
  );
  module.validate();
  fs.writeFileSync(
    `${file}.generated.ts`,
    `export default [${module.toBinary({}).buffer.join(', ')}];\n`
  );
}

/**
 * Stand-ins for Node's modules. Loading some of them, and esbuild's wrapping of the others
 * for each file that imports them, would take longer than cleaning a small notebook does.
 * @returns {import('esbuild').Plugin}
 */
function quickBuiltins() {
  const whole = ['node:fs', 'node:path'];
  /** @type {Record<string, string[]>} */
  const onFirstCall = {
    'node:child_process': ['spawnSync'],
    'node:crypto': ['createHash'],
    'node:os': ['homedir', 'tmpdir'],
    'node:v8': ['setFlagsFromString']
  };
  /** @param {string} id */
  const standIn = id =>
    onFirstCall[id]
      ?.map(
        name =>
          `export const ${name} = (...args) => require('${id}').${name}(...args);`
      )
      .join('\n') ?? `export default require('${id}');`;
  const namespace = 'builtin';
  return {
    name: namespace,
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^node:/, namespace: 'file' }, ({ path: id }) =>
        whole.includes(id) || id in onFirstCall ? { path: id, namespace } : null
      );
      onLoad({ filter: /./, namespace }, ({ path: id }) => ({
        contents: standIn(id)
      }));
    }
  };
}

async function bundleCommand() {
  const manifest = fs.readFileSync(path.join(root, 'package.json'), 'utf8');
  const { version, bin } = JSON.parse(manifest);
  await build({
    absWorkingDir: root,
    entryPoints: [
      { in: 'src/cli/main.ts', out: path.parse(bin.nbscribe).name },
      ...fs.readdirSync(path.join(root, 'src/cli/bundles')).map(name => ({
        in: `src/cli/bundles/${name}`,
        out: path.parse(name).name
      }))
    ],
    outdir: path.dirname(bin.nbscribe),
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    // An older Node must get as far as the message that it is too old.
    target: 'node12',
    // Less to read at each start. The names stay, for the stack of an unexpected error.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 120,
    banner: { js: '#!/usr/bin/env node' },
    define: { NBSCRIBE_VERSION: JSON.stringify(version) },
    plugins: [quickBuiltins()]
  });
}

embedKernelCode();
await embedWebAssembly('src/core/jsonstream/skiptext');
await embedWebAssembly('src/cli/shapes/outline');
runPackage('typescript', [], 'tsc');
bundleLibrary('src/core/markdownit.ts');
bundleLibrary('src/cli/library.ts');
await bundleCommand();
if (!process.argv.includes('--npm-only')) {
  run('jupyter-builder', ['build', '.']);
}
