import { isSameJson } from '../../json';
import type { Side } from '../conflicts';

/** One thing as the common ancestor and the two sides have it. */
export type Versions<T> = Readonly<Record<Side | 'base', T>>;

export type Sides<T> = Readonly<Record<Side, T>>;

export const SIDES: readonly Side[] = ['ours', 'theirs'];

export function other(side: Side): Side {
  return side === 'ours' ? 'theirs' : 'ours';
}

export function mapSides<T>(map: (side: Side) => T): Sides<T> {
  return { ours: map('ours'), theirs: map('theirs') };
}

export function mapVersions<T, U>(
  { base, ours, theirs }: Versions<T>,
  map: (version: T) => U
): Versions<U> {
  return { base: map(base), ours: map(ours), theirs: map(theirs) };
}

/** The side that has every change, or `undefined` if they changed it in different ways. */
export function newerSide({
  base,
  ours,
  theirs
}: Versions<unknown>): Side | undefined {
  if (isSameJson(ours, theirs) || isSameJson(base, theirs)) {
    return 'ours';
  }
  return isSameJson(base, ours) ? 'theirs' : undefined;
}

/** The version that has every change, or else ours. */
export function newer<T>(versions: Versions<T>): T {
  return versions[newerSide(versions) ?? 'ours'];
}
