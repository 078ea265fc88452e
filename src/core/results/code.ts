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
/** A string or a line with a magic, which it captures; or a comment, trailing space or blank line. */
const PADDING =
  /("""(?:[^\\]|\\[^])*?"""|'''(?:[^\\]|\\[^])*?'''|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'|\n[ \t]*(?:[\w, ]+= *)?[%!].*|\\\n)|\n[ \t]*(?:#.*)?(?=\n|$)|[ \t]*#.*|[ \t]+(?=\n)/g;
/** From Python 3.12 on, a field of an f-string may hold the string's own quotes. */
const NESTED_QUOTES =
  /\b[fr]*f[fr]*(["'])(?:(?!\1)[^\n])*\{(?:(?!\1)[^}\n])*\1/i;
const OTHER_LANGUAGE = /^\s*%%(?!time\b|capture\b)/;
const MAX_LENGTH = 100_000;
const MAX_REMEMBERED = 30_000;

export interface ICodeOutline {
  /** Every name in it. */
  readonly names: ReadonlySet<string>;
  readonly binds: ReadonlySet<string>;
  /** Each call that may do more than look, and each store into an object. */
  readonly acts: ReadonlySet<string>;
  /** Whether it may do anything at all, for all that its text shows. */
  readonly isWild: boolean;
}

const NONE = new Set<string>();
const UNREADABLE = { names: NONE, binds: NONE, acts: NONE, isWild: true };

/** Reads the code of one language. Only Python's is looked into. */
export class CodeReader {
  constructor(language: string) {
    this.language = language;
    this.isPython = /^python/i.test(language);
  }

  readonly language: string;
  readonly isPython: boolean;

  outline(source: string): ICodeOutline {
    return remembered(this._outlines, source, () => {
      const code = this._meaning(source);
      const isReadable = this._isPlain(code) && code.length < MAX_LENGTH;
      return isReadable ? outlinePython(code) : UNREADABLE;
    });
  }

  /** Whether it has nothing to run. */
  isBlank(source: string): boolean {
    return !(this.isPython ? /^[ \t]*[^#\s]/m : /\S/).test(source);
  }

  /** Whether two sources differ only in their options, or in Python's comments and blank lines. */
  isSame(a: string, b: string): boolean {
    return a === b || this._meaning(a) === this._meaning(b);
  }

  private _meaning(source: string): string {
    return remembered(this._meanings, source, () => {
      const code = withoutOptions(source).replaceAll('\r\n', '\n');
      return (
        this._isPlain(code) && !NESTED_QUOTES.test(code)
          ? `\n${code}`.replace(PADDING, (_, kept = '') => kept).slice(1)
          : code
      ).trimEnd();
    });
  }

  private _isPlain(code: string): boolean {
    return this.isPython && !OTHER_LANGUAGE.test(code);
  }

  private _meanings = new Map<string, string>();
  private _outlines = new Map<string, ICodeOutline>();
}

function remembered<T>(
  known: Map<string, T>,
  source: string,
  make: () => T
): T {
  const result = known.get(source) ?? make();
  if (known.size >= MAX_REMEMBERED) {
    known.clear();
  }
  known.set(source, result);
  return result;
}

/** Code with a magic does not parse, and so is wild. */
function outlinePython(code: string): ICodeOutline {
  const [names, binds, acts] = [0, 1, 2].map(() => new Set<string>());
  const text = ({ from, to }: SyntaxNode): string => code.slice(from, to);
  let isWild = false;
  let functionEnd = 0;

  const addTarget = (node: SyntaxNode): void => {
    if (node.name === 'MemberExpression') {
      acts.add(`${text(node)} =`);
    } else if (node.name !== 'VariableName') {
      childrenOf(node).forEach(addTarget);
    } else if (node.from >= functionEnd) {
      binds.add(text(node));
    }
  };
  parser.parse(`${code}\n`).iterate({
    enter: ({ node, name, type }) => {
      isWild ||= type.isError || UNFOLLOWED.has(name);
      if (name === 'VariableName') {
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
          acts.add(`${word ? callee.replace(/^.*[)\]]/s, '') : text(node)}()`);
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
  return { names, binds, acts, isWild };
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
    case 'AssignOp':
      return node.to - node.from === ':='.length && node.prevSibling
        ? [node.prevSibling]
        : [];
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
