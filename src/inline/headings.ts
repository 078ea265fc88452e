// JupyterLab's outline works from a cell's source, and finds each heading in the page by an id.
import type { IRenderMime } from '@jupyterlab/rendermime';
import { TableOfContentsUtils } from '@jupyterlab/toc';
import type { IExpression } from '../core/expressions/candidates';

const HEADINGS = 'h1, h2, h3, h4, h5, h6';

/** Give headings that hold values the ids that their source would have had. */
export async function restoreHeadingIds(
  source: string,
  slots: readonly { expression: IExpression; node: Element }[],
  { markdownParser, sanitizer }: IRenderMime.IRendererOptions
): Promise<void> {
  const headings = new Map(
    slots.map(({ expression, node }) => [node.closest(HEADINGS), expression])
  );
  for (const [heading, { start }] of headings) {
    if (!heading || !markdownParser) {
      continue;
    }
    const level = Number(heading.tagName[1]);
    const line = source
      .slice(source.lastIndexOf('\n', start) + 1)
      .split('\n', 1)[0];
    const idOf = (raw: string): Promise<string | null> =>
      TableOfContentsUtils.Markdown.getHeadingId(
        markdownParser,
        raw,
        level,
        sanitizer
      );
    // The line of an underlined heading is no heading by itself.
    const id =
      (await idOf(line)) ?? (await idOf(`${'#'.repeat(level)} ${line}`)) ?? '';
    heading.setAttribute(
      heading.hasAttribute('id') ? 'id' : 'data-jupyter-id',
      id
    );
    heading
      .querySelector('.jp-InternalAnchorLink')
      ?.setAttribute('href', `#${id}`);
  }
}

/**
 * The outline numbers headings only when the cell itself renders.
 *
 * @returns A function that puts the present numbers back after a redraw.
 */
export function keepHeadingNumbers(host: HTMLElement): () => void {
  const headings = (): Element[] =>
    [...host.querySelectorAll(HEADINGS)].filter(
      node => !node.closest('.jp-nbscribe-value')
    );
  const numbers = headings().map(heading =>
    heading.querySelector(`.${TableOfContentsUtils.NUMBERING_CLASS}`)
  );
  return () =>
    headings().forEach((heading, index) =>
      heading.prepend(numbers[index] ?? '')
    );
}
