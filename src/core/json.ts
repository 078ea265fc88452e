/** A JSON object whose members have not been checked. */
export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The text of an nbformat multiline string, which is a string or a list of them. */
export function joinLines(value: unknown): string {
  return Array.isArray(value) ? value.join('') : String(value ?? '');
}

/** Whether `value` is a JSON object, and no instance that stands for something unparsed. */
export function isPlainObject(value: unknown): value is JsonObject {
  if (!isJsonObject(value)) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function objectOf(value: unknown): JsonObject {
  return isJsonObject(value) ? value : {};
}

/** Deep equality. An `undefined` member is an absent one, and an instance equals only itself. */
export function isSameJson(a: unknown, b: unknown): boolean {
  if (a === b) {
    return true;
  }
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((x, i) => isSameJson(x, b[i]));
  }
  return (
    isPlainObject(a) &&
    isPlainObject(b) &&
    Object.keys({ ...a, ...b }).every(key => isSameJson(a[key], b[key]))
  );
}

export function omit(object: JsonObject, name: string): JsonObject {
  const { [name]: omitted, ...rest } = object;
  return rest;
}

/** `object` with this member, or without it if it is empty. */
export function withMember(
  object: JsonObject,
  name: string,
  member: JsonObject
): JsonObject {
  return Object.keys(member).length > 0
    ? { ...object, [name]: member }
    : omit(object, name);
}

/** An object with each member changed. Any other value stays as it is. */
export function mapMembers(
  value: unknown,
  change: (member: unknown, key: string) => unknown
): unknown {
  if (!isPlainObject(value)) {
    return value;
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, change(member, key)])
  );
}
