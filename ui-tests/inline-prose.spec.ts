// What a reader sees. tests/test_prose.py holds exports to the same cases.
import type { MarkdownCell } from '@jupyterlab/cells';
import { random } from '../src/core/align/__tests__/random';
import fragments from '../tests/cases/fragments.json';
import prose from '../tests/cases/prose.json';
import { code, expect, md, stored, test } from './support/fixtures';
import type { Lab } from './support/lab';

/** The text of a rendered cell without its formulas, and the characters of each of those. */
function read(lab: Lab, index: number) {
  return lab.inPanel(async ({ content }, index) => {
    await content.scrollToItem(index);
    const node = content.widgets[index].node
      .querySelector('.jp-RenderedMarkdown')
      ?.cloneNode(true) as HTMLElement;
    const formulas = [...(node?.querySelectorAll('mjx-container') ?? [])].map(
      formula => {
        formula.remove();
        return formula.querySelector('math')!.textContent!.replace(/\s/g, '');
      }
    );
    return { text: node?.textContent!.replace(/\s+/g, ' ').trim(), formulas };
  }, index);
}

test('money is money, and a value keeps its meaning in a formula', async ({
  lab
}) => {
  await lab.create([
    code(prose.setup),
    ...prose.cases.flatMap(({ markdown, formulas }) => [
      md(markdown),
      md(`Like ${formulas.map(tex => `$${tex}$`).join(' ')}`)
    ])
  ]);
  await lab.runAll();
  for (const [index, each] of prose.cases.entries()) {
    await expect(async () => {
      const shown = await read(lab, 1 + 2 * index);
      const like = await read(lab, 2 + 2 * index);
      expect(like.formulas).toHaveLength(each.formulas.length);
      expect(shown.formulas).toEqual(like.formulas);
      expect(shown.text).toContain(each.has ?? '');
      expect(shown.text).toBe(each.reads ?? shown.text);
    }, each.name).toPass({ intervals: [50], timeout: 15_000 });
  }
});

test('no placeholder reaches a reader, whatever the markdown', async ({
  lab
}) => {
  const below = random(1);
  const sources = Array.from({ length: 400 }, () =>
    Array.from(
      { length: 3 + below(12) },
      () => fragments[below(fragments.length)]
    ).join('')
  );
  await lab.create([md('<< a >>', { '<< a >>': stored('VALUE') })], {
    kernel: false
  });
  await expect(lab.values).toHaveText('VALUE');
  const pages = await lab.inPanel(async ({ content }, sources) => {
    const { renderer, model } = content.widgets[0] as MarkdownCell;
    const pages: string[] = [];
    for (const source of sources) {
      const data = { 'text/markdown': source };
      await renderer.renderModel(
        content.rendermime.createModel({ data, trusted: model.trusted })
      );
      // The renderer does not wait for its typesetter.
      await content.rendermime.latexTypesetter!.typeset(renderer.node);
      pages.push(renderer.node.innerHTML);
    }
    return pages;
  }, sources);
  expect(
    sources.filter((_, index) =>
      /[\ue000-\uf8ff]|%EE%8|mjx-cE0/.test(pages[index])
    )
  ).toEqual([]);
  expect(pages.filter(html => html.includes('VALUE')).length).toBeGreaterThan(
    100
  );
  expect(
    pages.filter(html => html.includes('mjx-container')).length
  ).toBeGreaterThan(10);
});

test('the editor says why something that looks like an expression is none', async ({
  lab
}) => {
  await lab.create([md('<< a +\nb >>\n\n[r]: http://a.b/<< c >>')], {
    kernel: false
  });
  await lab.edit(0);
  await expect(lab.cell(0).locator('.jp-nbscribe-hint')).toHaveText([
    'For a value, keep this on one line',
    'Not evaluated in a link target, image description or tag'
  ]);
});

test('a heading with a value has one anchor here and in HTML', async ({
  lab,
  server
}) => {
  await lab.create(
    [md('## Total: << n >> *kg*', { '<< n >>': stored('12') })],
    { kernel: false }
  );
  const id = 'Total:-<<-n->>-kg';
  await expect(lab.cell(0).locator('.jp-InternalAnchorLink')).toHaveAttribute(
    'href',
    `#${id}`
  );
  const html = await (
    await fetch(`${server.url}/nbconvert/html/${lab.path()}`)
  ).text();
  const heading = await lab.page.evaluate(
    ([html, id]) =>
      new DOMParser()
        .parseFromString(html, 'text/html')
        .getElementById(id)
        ?.closest('h2')?.textContent,
    [html, id]
  );
  expect(heading).toContain('Total: 12 kg');
});
