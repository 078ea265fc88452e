// Which code had run when a result was computed. nbscribe/origin.py is the twin.
import { digest } from '../digest';
import { optionFlag, readFlag } from '../expressions/celloptions';
import type { JsonObject } from '../json';
import { cellSource, metadataOf } from '../notebook/cells';

/** The origin of a result that has no code above it. */
export const NO_CODE = 'none';
/** The result is not what a new kernel would give, although the code may be the same. */
export const DISORDERED = 'disordered';
/** A run from the top fails above the result. */
export const STOPPED = 'stopped';

/** The text of a cell with this tag is evaluated after the last code cell. */
export const LAST_TAG = 'evaluate-last';
/** Headless runs leave out the cells with this tag; JupyterLab runs them. */
const SKIP_TAG = 'skip-execution';
/** papermill puts such a cell at the very top of a notebook that declares no parameters. */
const INJECTED_TAG = 'injected-parameters';

const LENGTH = 16;
const FRONT_MATTER =
  /^\s*---[ \t]*\r?\n([^]*?\n)(?:---|\.\.\.)[ \t]*(?:\r?\n|$)/;
const EXECUTE = /^execute:([^\n]*\n(?:[ \t#][^\n]*\n|\r?\n)*)/m;

/** What was typed in a cell. Its code is digested once for each such object. */
export interface ITypedCell {
  readonly type: string;
  readonly source: string;
  readonly tags: readonly unknown[];
}

/** The origins that are current at one place in a notebook. */
export interface ICodeAbove {
  /** After all the code above has run. */
  readonly whole: string;
  /** After a headless run. */
  readonly headless: string;
  /** For text above the first code cell: its origin from releases that evaluated it there. */
  readonly inPlace?: string;
}

/** What is current for the results of one cell. */
export interface IPlace {
  /** Without the cell's own code. */
  readonly above: ICodeAbove;
  readonly outputs: ICodeAbove;
  /** For the values in its text or its caption. */
  readonly prose: ICodeAbove;
  /** Whether those are evaluated after the last code cell. */
  readonly isLast: boolean;
  /** Whether a headless run leaves the cell out. */
  readonly isSkipped: boolean;
}

export function typedCell(cell: JsonObject): ITypedCell {
  const { tags } = metadataOf(cell);
  const type = String(cell.cell_type);
  return {
    type,
    // The command line decodes a source only when it is asked for.
    get source() {
      return cellSource(cell);
    },
    tags: Array.isArray(tags) ? tags : []
  };
}

/** A cell's code without what editors vary in. It is empty for a cell of another type. */
export function codeOf(cell: ITypedCell): string {
  const source = cell.type === 'code' ? cell.source : '';
  let end = source.length;
  while (end > 0 && ' \t\r\n'.includes(source[end - 1])) {
    end--;
  }
  return source.slice(0, end).replaceAll('\r\n', '\n');
}

/** The YAML at the top of a notebook's first cell, or `""`. */
export function frontMatterOf(cells: readonly ITypedCell[]): string {
  const first = cells.find(cell => !cell.tags.includes(INJECTED_TAG));
  return (
    (first && !codeOf(first) && FRONT_MATTER.exec(first.source)?.[1]) || ''
  );
}

/** What the front matter says of an option under `execute:`. */
export function executeFlag(
  cells: readonly ITypedCell[],
  name: 'eval' | 'error'
): boolean | undefined {
  const option = new RegExp(
    `(?:^[ \\t]+|[{,][ \\t]*)${name}:[ \\t]*["']?(\\w+)`,
    'm'
  );
  return readFlag(
    option.exec(EXECUTE.exec(frontMatterOf(cells))?.[1] ?? '')?.[1]
  );
}

export function placesOf(cells: readonly ITypedCell[]): IPlace[] {
  const isEvaluated = executeFlag(cells, 'eval') ?? true;
  let next: ICodeAbove = { whole: NO_CODE, headless: NO_CODE };
  let isTop = true;
  const places = cells.map(cell => {
    const [above, link] = [next, linkOf(cell)];
    const isSkipped =
      cell.tags.includes(SKIP_TAG) || (!!link && !(link.eval ?? isEvaluated));
    const outputs = link ? extend(above, link) : above;
    next = isSkipped ? { ...outputs, headless: above.headless } : outputs;
    isTop &&= !link || cell.tags.includes(INJECTED_TAG);
    const isSummary = isTop && cell.type !== 'code';
    const isLast = isSummary || cell.tags.includes(LAST_TAG);
    return { above, outputs, isLast, isSkipped, isSummary };
  });
  return places.map(({ isSummary, ...place }) => {
    const inPlace = isSummary ? place.above.whole : undefined;
    return {
      ...place,
      prose: place.isLast ? { ...next, inPlace } : place.outputs
    };
  });
}

/** The places of a file's cells. */
export function placesIn(cells: readonly JsonObject[]): IPlace[] {
  return placesOf(cells.map(typedCell));
}

/** Whether a result with this origin comes from the code at a place. */
export function accepts(place: ICodeAbove, code: string): boolean {
  return (
    code === place.whole || code === place.headless || code === place.inPlace
  );
}

/** A code cell as a link in the chain of digests, with the last step that was taken over it. */
interface ILink {
  readonly digest: string;
  readonly eval: boolean | undefined;
  from?: ICodeAbove;
  to?: ICodeAbove;
}

const links = new WeakMap<ITypedCell, ILink | null>();

function linkOf(cell: ITypedCell): ILink | null {
  let link = links.get(cell);
  if (link === undefined) {
    const code = codeOf(cell);
    const flag = code.includes('eval') ? optionFlag(code, 'eval') : undefined;
    link = code ? { digest: digest(code), eval: flag } : null;
    links.set(cell, link);
  }
  return link;
}

function extend(from: ICodeAbove, link: ILink): ICodeAbove {
  const isKnown =
    link.from?.whole === from.whole && link.from.headless === from.headless;
  if (!isKnown || !link.to) {
    const step = (origin: string): string =>
      digest(origin + link.digest).slice(0, LENGTH);
    const whole = step(from.whole);
    const headless = from.headless === from.whole ? whole : step(from.headless);
    link.from = from;
    link.to = { whole, headless };
  }
  return link.to;
}
