// What a cell may change when it has not run as it is written, or not on what it would now read.
import type { CodeReader } from './code';
import type { IActor, Leavings } from './leavings';
import { isMatch, isName, isObserved, LAST, Mode, type IRun } from './run';

const GENERATORS = ['state:random', 'state:numpy.random'];
const DRAWS = /rand|sample|shuffle|choice/;

/** The first character of a name's fingerprint, as nbscribe/kernels/observer/names.py gives it. */
const Sign = { ownCode: '!', consumed: '?', immutable: '=' };

export interface IReach {
  readonly things: Iterable<string> | 'all';
  /** Names that may come to share memory. */
  readonly aliases: readonly string[];
}

const ANYTHING: IReach = { things: 'all', aliases: [] };

/**
 * It errs towards more. Code that makes only the calls which its last run made does no more
 * than that run could have done; any other call, unless it is known to only look, may do anything.
 *
 * @param last The cell's last run, of this code or of other.
 */
export function reachOf<T extends IActor>(
  source: string,
  last: IRun | undefined,
  leavings: Leavings<T>,
  reader: CodeReader
): IReach {
  const { names, binds, acts, isWild } = reader.outline(source);
  const known = last && isObserved(last) && !last.hasFailed ? last : undefined;
  const changed = [...(known?.changes.keys() ?? [])].filter(it => it !== LAST);
  const knownActs = known && reader.outline(known.source).acts;
  const isEdited = !known || !reader.isSame(known.source, source);
  if (
    isWild ||
    [...acts].some(act => !knownActs?.has(act)) ||
    (isEdited && !changed.every(isName))
  ) {
    return ANYTHING;
  }

  const read = [...new Set([...names, ...(known?.reads.keys() ?? [])])];
  const signOf = (name: string): string | undefined =>
    (leavings.get(name) ?? known?.reads.get(name))?.fingerprint?.[0];
  const ownCode = read.filter(it => isName(it) && signOf(it) === Sign.ownCode);
  const isAsBefore = (name: string): boolean => {
    const [left, was] = [leavings.get(name), known?.reads.get(name)];
    return (
      (!was && binds.has(name)) ||
      (!!left &&
        !left.doubt &&
        !!was &&
        isMatch(was.fingerprint, left.fingerprint))
    );
  };
  if (!ownCode.every(isAsBefore)) {
    return ANYTHING;
  }

  const canAct =
    acts.size > 0 ||
    ownCode.length > 0 ||
    read.some(thing => thing.startsWith('module:'));
  const mutable = read.filter(name => {
    const left = isName(name) ? leavings.get(name) : undefined;
    return !!left && (!!left.doubt || signOf(name) !== Sign.immutable);
  });
  const touched = mutable.filter(
    name => canAct || signOf(name) === Sign.consumed
  );
  const hidden = canAct
    ? read.filter(thing => /^(state|option:module)/.test(thing))
    : [];
  const mayDraw = canAct && (ownCode.length > 0 || DRAWS.test(source));
  const passing = [...(known?.reads ?? [])].filter(
    ([, { mode }]) => mode === Mode.passing
  );
  return {
    things: [
      LAST,
      ...binds,
      ...changed,
      ...hidden,
      ...(mayDraw ? GENERATORS : []),
      ...leavings.withAliases(touched),
      ...passing.map(([name]) => name)
    ],
    aliases: binds.size > 0 || canAct ? [...binds, ...mutable] : []
  };
}
