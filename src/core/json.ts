/** A JSON object whose members have not been checked. */
export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The text of an nbformat multiline string, which is a string or a list of them. */
export function joinLines(value: unknown): string {
  return Array.isArray(value) ? value.join('') : String(value ?? '');
}
