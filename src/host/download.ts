export const ANY_TYPE = 'application/octet-stream';

/** Save bytes to the user's disk. Whatever they hold, the browser never opens them. */
export function saveToDisk(name: string, bytes: BlobPart): void {
  const anchor = document.createElement('a');
  anchor.href = URL.createObjectURL(new Blob([bytes], { type: ANY_TYPE }));
  anchor.download = name;
  anchor.click();
  // Some browsers fetch the URL only after asking where to save.
  window.setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
}
