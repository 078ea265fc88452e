import markdownIt from 'markdown-it';
import lookalikes from '../../../../tests/cases/lookalikes.json';
import cases from '../../../../tests/cases/syntax.json';
import { expressionPlugin, findExpressions } from '../../markdownit';
import { findLookalikes } from '../lookalikes';

const plain = markdownIt({ html: true });
const withPlugin = markdownIt({ html: true }).use(expressionPlugin);

describe.each(cases)('$case', ({ markdown, expressions }) => {
  it('is found, with ranges into the source', () => {
    const found = findExpressions(markdown);
    expect(found.map(({ code }) => code)).toEqual(expressions);
    expect(found.map(({ start, end }) => markdown.slice(start, end))).toEqual(
      found.map(({ text }) => text)
    );
  });

  it('becomes tokens', () => {
    const tokens = withPlugin
      .parse(markdown, {})
      .flatMap(token => token.children ?? token);
    expect(
      tokens
        .filter(({ type }) => type === 'nbscribe_expression')
        .map(token => token.content)
    ).toEqual(expressions);
  });
});

it.each(cases.filter(({ expressions }) => expressions.length === 0))(
  'leaves the rendering of "$case" alone',
  ({ markdown }) => {
    expect(withPlugin.render(markdown)).toBe(plain.render(markdown));
  }
);

it('renders an expression as its escaped source', () => {
  expect(withPlugin.renderInline('`<< a >>` << "<b>" >>')).toBe(
    '<code>&lt;&lt; a &gt;&gt;</code> <span class="jp-nbscribe-value" data-state="unevaluated">&lt;&lt; &quot;&lt;b&gt;&quot; &gt;&gt;</span>'
  );
});

it.each(lookalikes)('finds what is not live: $case', each => {
  expect(
    findLookalikes(each.markdown).map(({ text, reason }) => [text, reason])
  ).toEqual(each.lookalikes);
});
