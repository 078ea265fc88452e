import type { MarkdownCell } from '@jupyterlab/cells';
import fs from 'node:fs';
import { findExpressions } from '../src/core/expressions/tokenizer';
import { corpus, NO_CORPUS } from './support/corpus';
import { expect, md, test } from './support/fixtures';
import type { Lab } from './support/lab';

/** Render each source in a cell, and with the stock renderer; give those that differ. */
async function differences(lab: Lab, sources: string[]) {
  await lab.create([md('start')], { kernel: false });
  await expect(lab.cell(0).locator('p')).toBeVisible();
  return lab.inPanel(async ({ content }, sources) => {
    const cell = content.widgets[0] as MarkdownCell;
    const { rendermime } = content;
    const stock = rendermime.createRenderer('text/markdown');
    stock.addClass('jp-MarkdownOutput');
    // Detached, so that neither typesets; attachment links resolve only in a cell.
    cell.renderer.parent = null;
    const html = (node: HTMLElement) =>
      node.outerHTML.replace(/<img [^>]*>/g, '<img>');
    const different = [];
    for (const source of sources) {
      const model = rendermime.createModel({
        data: { 'text/markdown': source }
      });
      await Promise.all([
        cell.renderer.renderModel(model),
        stock.renderModel(model)
      ]);
      if (html(cell.renderer.node) !== html(stock.node)) {
        different.push([html(cell.renderer.node), html(stock.node)]);
      }
    }
    return different;
  }, sources);
}

test('a cell without expressions has the stock DOM', async ({ lab }) => {
  const sources = [
    '# a\n$x << y$ <b>c</b>',
    '`<< a >>` v<<A>>',
    '\\<< a >>',
    '<< a >>',
    'plain again'
  ];
  expect(await differences(lab, sources)).toEqual([
    [expect.stringContaining('jp-nbscribe-value'), expect.any(String)]
  ]);
});

test('so has every markdown cell of real notebooks', async ({ lab, page }) => {
  test.skip(corpus().length === 0, NO_CORPUS);
  await page.route(
    url => url.hostname !== '127.0.0.1' || url.pathname.startsWith('/files/'),
    route => route.abort()
  );
  const sources = corpus()
    .flatMap(file => JSON.parse(fs.readFileSync(file, 'utf8')).cells ?? [])
    .filter(cell => cell.cell_type === 'markdown')
    .map(cell => [cell.source].flat().join(''));
  expect(sources.length).toBeGreaterThan(0);
  expect(sources.flatMap(findExpressions)).toEqual([]);
  expect(await differences(lab, sources)).toEqual([]);
});
