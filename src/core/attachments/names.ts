// An attachment's key is its name, percent-encoded. JupyterLab looks a link's URL up as it
// is and keeps only the keys that occur in the source, so no other spelling works.

/** Stock nbconvert names a file after each key. */
export const MAX_KEY_LENGTH = 255;

/** The key for a name; the inverse of `nameOf`. */
export function keyOf(name: string): string {
  const wellFormed = name.normalize().replace(/\p{Surrogate}/gu, '\ufffd');
  return encodeURIComponent(wellFormed).replace(
    /[!'()*~]/g,
    char => `%${char.charCodeAt(0).toString(16).toUpperCase()}`
  );
}

/** The name that a key stands for; the inverse of `keyOf`. */
export function nameOf(key: string): string {
  try {
    return decodeURIComponent(key);
  } catch {
    return key;
  }
}

/** `key`, or else the first of "image-2.png", "image-3.png"… that is not taken. */
export function freeKey(
  key: string,
  isTaken: (key: string) => boolean
): string {
  const dot = key.indexOf('.', 1);
  const [stem, extension] =
    dot < 0 ? [key, ''] : [key.slice(0, dot), key.slice(dot)];
  let free = key;
  for (let n = 2; isTaken(free); n++) {
    free = `${stem}-${n}${extension}`;
  }
  return free;
}
