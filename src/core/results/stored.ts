// Origins as a file holds them: in a value's own entry, and for a cell's outputs in one more
// output. So whatever clears, keeps or restores a result does the same to its origin.
import { CAPTION_MIME } from '../expressions/captionvalues';
import {
  isStoredValue,
  VALUE_MIME,
  withoutOrigin
} from '../expressions/storedvalue';
import { isJsonObject, mapMembers, objectOf, type JsonObject } from '../json';
import { PLAIN_ACCESS, type IValueAccess } from '../notebook/access';
import { inlineValuesOf, ORIGIN_MIME } from '../notebook/cells';
import { accepts, type ICodeAbove, type IPlace } from './origin';

const VERSION = 1;
/** The command line leaves outputs unparsed, and no larger one is an origin. */
const MAX_SIZE = 200_000;

/** The digest of each file, by the name that nbscribe/kernels/observer/digests.py gives it. */
export type Files = Readonly<Record<string, string>>;

export const NO_FILES: Files = Object.freeze({});

/** What is stored with a result. */
export interface IOrigin {
  /** The digest of the code that had run, or a word that matches no code. */
  readonly code: string;
  readonly files: Files;
}

/** `undefined` for a value that does not say where it came from. */
export function valueOrigin(attachment: unknown): IOrigin | undefined {
  return read(isStoredValue(attachment) && attachment[VALUE_MIME]);
}

export function withOrigin(value: JsonObject, origin: IOrigin): JsonObject {
  const entry = withoutOrigin(value)[VALUE_MIME] as JsonObject;
  return { ...value, [VALUE_MIME]: { ...fieldsOf(origin), ...entry } };
}

/** The origin in one output's MIME bundle, unless it is of a later version. */
export function originInBundle(bundle: unknown): IOrigin | undefined {
  const entry = objectOf(objectOf(bundle)[ORIGIN_MIME]);
  return entry.version === VERSION ? read(entry) : undefined;
}

export function originOutput(origin: IOrigin): JsonObject {
  // The empty text is what tools without nbscribe show, in place of a warning.
  const data = {
    [ORIGIN_MIME]: { ...fieldsOf(origin), version: VERSION },
    'text/plain': ''
  };
  return { output_type: 'display_data', data, metadata: {} };
}

/** Where the outputs of a cell in a file came from, if they say. */
export function outputsOrigin(
  cell: JsonObject,
  access: IValueAccess = PLAIN_ACCESS
): IOrigin | undefined {
  return ownOutputs(cell, access)
    .map(({ output }) => originInBundle(output.data))
    .find(Boolean);
}

/**
 * For each result of a cell that has an origin, whether it comes from the code at `place`.
 * Files are not looked at.
 */
export function fitsOf(
  cell: JsonObject,
  place: IPlace,
  access: IValueAccess = PLAIN_ACCESS
): boolean[] {
  const own = outputsOrigin(cell, access);
  return [
    ...(own ? [accepts(place.outputs, own.code)] : []),
    ...Object.values(inlineValuesOf(cell, access))
      .flatMap(value => valueOrigin(access.parse(value)) ?? [])
      .map(({ code }) => accepts(place.prose, code))
  ];
}

/**
 * `cell`, in which the results that were current at `from` are current at `to`: for when
 * nbscribe itself takes a code cell out of a file, or puts it back. The same cell if none is.
 */
export function carryOrigins(
  cell: JsonObject,
  from: IPlace,
  to: IPlace,
  access: IValueAccess = PLAIN_ACCESS
): JsonObject {
  let isChanged = false;
  const carried = (
    origin: IOrigin | undefined,
    was: ICodeAbove,
    now: ICodeAbove
  ): IOrigin | undefined => {
    if (!origin || !accepts(was, origin.code) || accepts(now, origin.code)) {
      return undefined;
    }
    isChanged = true;
    return {
      ...origin,
      code: origin.code === was.whole ? now.whole : now.headless
    };
  };
  const carryValue = (stored: unknown): unknown => {
    const value = access.parse(stored) as JsonObject;
    const origin = carried(valueOrigin(value), from.prose, to.prose);
    return origin ? withOrigin(value, origin) : stored;
  };

  if ('outputs' in cell) {
    const outputs = [...access.split(cell.outputs)];
    for (const { output, index } of ownOutputs(cell, access)) {
      const data = objectOf(output.data);
      const origin = carried(originInBundle(data), from.outputs, to.outputs);
      const caption = data[CAPTION_MIME];
      if (origin) {
        outputs[index] = originOutput(origin);
      } else if (isJsonObject(caption)) {
        const values = mapMembers(caption.values, carryValue);
        const entry = { [CAPTION_MIME]: { ...caption, values } };
        outputs[index] = { ...output, data: { ...data, ...entry } };
      }
    }
    return isChanged ? { ...cell, outputs } : cell;
  }
  const values = mapMembers(inlineValuesOf(cell, access), carryValue);
  const attachments = {
    ...access.members(cell.attachments),
    ...objectOf(values)
  };
  return isChanged ? { ...cell, attachments } : cell;
}

/** The outputs that may be nbscribe's own, parsed. */
function ownOutputs(
  cell: JsonObject,
  access: IValueAccess
): { output: JsonObject; index: number }[] {
  const all = 'outputs' in cell ? access.split(cell.outputs) : [];
  return all.flatMap((output, index) =>
    access.size(output, MAX_SIZE) < MAX_SIZE
      ? { output: objectOf(access.parse(output)), index }
      : []
  );
}

function read(entry: unknown): IOrigin | undefined {
  const { origin, files } = objectOf(entry);
  if (typeof origin !== 'string') {
    return undefined;
  }
  const sound = Object.entries(objectOf(files)).filter(
    (file): file is [string, string] => typeof file[1] === 'string'
  );
  return {
    code: origin,
    files: sound.length > 0 ? Object.fromEntries(sound) : NO_FILES
  };
}

function fieldsOf({ code, files }: IOrigin): JsonObject {
  const sorted = Object.entries(files).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    ...(sorted.length > 0 && { files: Object.fromEntries(sorted) }),
    origin: code
  };
}
