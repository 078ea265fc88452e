// The results of earlier code wait in the store, so that each branch gets its own back.
import { park, type IKeptCell, type KeptBlob } from './kept';

export interface ISuccession {
  /** The entries of the cells on screen, at the last load or save. */
  readonly shown: readonly IKeptCell[];
  readonly parked: readonly IKeptCell[];
  /** The `content` of each cell that has run since. */
  readonly ran: ReadonlySet<string>;
  /** The key under which the store has a blob, if it does. */
  readonly keyOf: (blob: KeptBlob) => string | undefined;
}

/** What the store holds after a save of the cells `saved`. */
export function succeed(
  saved: readonly IKeptCell[],
  { shown, parked, ran, keyOf }: ISuccession
): { cells: IKeptCell[]; parked: IKeptCell[] } {
  const resultsOf = ({ content, blob }: IKeptCell): string =>
    `${content} ${blob && keyOf(blob)}`;
  const earlier = new Map<string, IKeptCell[]>();
  for (const entry of shown.filter(entry => entry.blob)) {
    const key = resultsOf(entry);
    earlier.set(key, [...(earlier.get(key) ?? []), entry]);
  }
  // It is the code that ran that counts: an edit above a cell does not make its results new.
  const cells = saved.map(cell => {
    const same =
      cell.blob && !ran.has(cell.content)
        ? earlier.get(resultsOf(cell))?.shift()
        : undefined;
    return same ? { ...cell, above: same.above } : cell;
  });

  const places = new Set(cells.map(placeOf));
  const names = new Set(cells.flatMap(({ id, content }) => [id, content]));
  const isDeleted = ({ id, content }: IKeptCell): boolean =>
    !names.has(content) && (id ? !names.has(id) : cells.length < shown.length);
  const replaced = [...earlier.values()]
    .flat()
    .filter(entry => !places.has(placeOf(entry)) && !isDeleted(entry))
    .map(asSuperseded);
  const filled = cells.filter(cell => cell.blob);
  const taken = new Set([
    ...[...filled, ...replaced].map(placeOf),
    // Entries from before `above` was recorded.
    ...filled.map(({ content }) => placeOf({ content }))
  ]);
  const waiting = parked.filter(entry => !taken.has(placeOf(entry)));
  return { cells, parked: park([...replaced, ...waiting]) };
}

/**
 * Give each cell the results that came from the code that is above it now, if any are parked.
 *
 * @param aboves For each of `entries`, the digest of that code.
 */
export function preferOwnResults(
  entries: readonly (IKeptCell | undefined)[],
  aboves: readonly string[],
  others: readonly IKeptCell[]
): { entries: (IKeptCell | undefined)[]; parked: IKeptCell[] } {
  const byPlace = new Map(
    others
      .filter(entry => entry.blob && !entry.removed)
      .map(entry => [placeOf(entry), entry] as const)
      .reverse()
  );
  const [used, displaced] = [new Set<IKeptCell>(), [] as IKeptCell[]];
  const preferred = entries.map((entry, at) => {
    const above = aboves[at];
    if (!entry || entry.above === above) {
      return entry;
    }
    const own = byPlace.get(placeOf({ ...entry, above }));
    if (!own) {
      return { ...entry, above: entry.above ?? above };
    }
    used.add(own);
    displaced.push(asSuperseded(entry));
    const { blob, count, trusted } = own;
    return { ...entry, blob, count, trusted, above };
  });
  const left = others.filter(entry => !used.has(entry));
  return { entries: preferred, parked: park([...displaced, ...left]) };
}

function placeOf({ content, above }: IKeptCell): string {
  return `${content} ${above}`;
}

function asSuperseded({ removed, metadata, ...entry }: IKeptCell): IKeptCell {
  return { ...entry, superseded: true };
}
