// What can be told of a cell's code without running it.
import type { SyntaxNode } from '@lezer/common';
import { parser } from '@lezer/python';
import { withoutOptions } from '../expressions/celloptions';
import harmless from '../harmless.generated';

/** The functions and methods that only look at what they are given. */
const HARMLESS = new Set<string>(harmless);
const DYNAMIC = new Set([
  'eval',
  'exec',
  'globals',
  'locals',
  'vars',
  'get_ipython'
]);
const UNFOLLOWED = new Set([
  'ScopeStatement',
  'MatchStatement',
  'TypeDefinition'
]);
const MAGIC_LINE = /^([ \t]*)((?:[\w, ]+= *)?[%!].*)/gm;
const OTHER_LANGUAGE = /^\s*%%(?!time\b|capture\b)/;
const MAX_LENGTH = 100_000;
const MAX_REMEMBERED = 30_000;

export interface ICodeOutline {
  /** The same for two sources that differ only in comments and blank lines. */
  readonly meaning: string;
  /** Every name in it. */
  readonly names: ReadonlySet<string>;
  readonly binds: ReadonlySet<string>;
  /** Each call that may do more than look, and each store into an object. */
  readonly acts: ReadonlySet<string>;
  /** Whether it may do anything at all, for all that its text shows. */
  readonly isWild: boolean;
}

/** Reads the code of one language. Only Python's is looked into. */
export class CodeReader {
  constructor(language: string) {
    this.language = language;
    this.isPython = /^python/i.test(language);
  }

  readonly language: string;
  readonly isPython: boolean;

  outline(source: string): ICodeOutline {
    let outline = this._outlines.get(source);
    if (!outline) {
      if (this._outlines.size >= MAX_REMEMBERED) {
        this._outlines.clear();
      }
      const code = withoutOptions(source).replaceAll('\r\n', '\n').trimEnd();
      const isReadable =
        this.isPython && code.length < MAX_LENGTH && !OTHER_LANGUAGE.test(code);
      outline = (isReadable && outlinePython(code)) || unreadable(code);
      this._outlines.set(source, outline);
    }
    return outline;
  }

  /** Whether it has nothing to run. */
  isBlank(source: string): boolean {
    return !(this.isPython ? /^[ \t]*[^#\s]/m : /\S/).test(source);
  }

  isSame(a: string, b: string): boolean {
    return a === b || this.outline(a).meaning === this.outline(b).meaning;
  }

  private _outlines = new Map<string, ICodeOutline>();
}

function unreadable(meaning: string): ICodeOutline {
  const none = new Set<string>();
  return { meaning, names: none, binds: none, acts: none, isWild: true };
}

/** `null` if it does not parse. */
function outlinePython(code: string): ICodeOutline | null {
  // IPython's magics are no Python, so the parser sees a name of the same length.
  const masked = code.replace(
    MAGIC_LINE,
    (_, indent: string, magic: string) => indent + '_'.repeat(magic.length)
  );
  const [names, binds, acts] = [0, 1, 2].map(() => new Set<string>());
  const text = ({ from, to }: { from: number; to: number }): string =>
    code.slice(from, to);
  let isWild = masked !== code;
  let isSound = true;
  let functionEnd = 0;
  const strings: string[] = [];
  let bare = '';
  let end = 0;

  const addTarget = (node: SyntaxNode): void => {
    if (node.name === 'MemberExpression') {
      acts.add(`${text(node)} =`);
    } else if (node.name !== 'VariableName') {
      childrenOf(node).forEach(addTarget);
    } else if (node.from >= functionEnd) {
      binds.add(text(node));
    }
  };
  parser.parse(`${masked}\n`).iterate({
    enter: ({ node, name, type }) => {
      isSound &&= !type.isError;
      isWild ||= UNFOLLOWED.has(name);
      if (/^(Comment|String|FormatString)$/.test(name) && node.from >= end) {
        bare += code.slice(end, node.from) + (name === 'Comment' ? '' : '""');
        strings.push(...(name === 'Comment' ? [] : [text(node)]));
        end = node.to;
      } else if (name === 'VariableName') {
        names.add(text(node));
        isWild ||= DYNAMIC.has(text(node));
        if (
          /^(inplace|out)$/.test(text(node)) &&
          node.parent?.name === 'ArgList'
        ) {
          acts.add(`${text(node.parent.prevSibling ?? node)} in place`);
        }
      } else if (name === 'CallExpression' || name === 'Decorator') {
        const callee = text(node.firstChild ?? node);
        const word = /[\p{L}\p{N}_]*$/u.exec(callee)?.[0] ?? '';
        if (!HARMLESS.has(word)) {
          acts.add(`${word || text(node)}()`);
        }
      } else if (name === 'UpdateStatement') {
        acts.add(`${text(node.firstChild ?? node)} +=`);
      } else if (name === 'ImportStatement') {
        isWild ||= text(node).includes('*');
      }
      targetsOf(node).forEach(addTarget);
      if (name === 'FunctionDefinition') {
        functionEnd = Math.max(functionEnd, node.to);
      }
    }
  });
  bare = `\n${bare}${code.slice(end)}\n`
    .replace(/[ \t]+$/gm, '')
    .replace(/\n+/g, '\n');
  const meaning = JSON.stringify([bare, ...strings]);
  return isSound ? { meaning, names, binds, acts, isWild } : null;
}

/** The parts of a statement that it binds, deletes or stores into. */
function targetsOf(node: SyntaxNode): SyntaxNode[] {
  const upTo = (last: string): SyntaxNode[] => {
    const children = childrenOf(node);
    return children.slice(
      0,
      Math.max(
        children.findLastIndex(child => child.name === last),
        0
      )
    );
  };
  switch (node.name) {
    case 'AssignStatement':
    case 'NamedExpression':
      return upTo('AssignOp').filter(child => child.name !== 'TypeDef');
    case 'UpdateStatement':
      return upTo('UpdateOp');
    case 'ForStatement':
      return upTo('in');
    case 'DeleteStatement':
    case 'ImportStatement':
      return childrenOf(node);
    case 'FunctionDefinition':
    case 'ClassDefinition':
      return node.getChildren('VariableName').slice(0, 1);
    case 'as':
      return node.nextSibling ? [node.nextSibling] : [];
    default:
      return [];
  }
}

function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    children.push(child);
  }
  return children;
}
