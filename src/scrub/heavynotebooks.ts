// Which notebooks are open without their outputs. The browser remembers, or else reloading
// the page would reopen them in full. Notebook 7 also opens them in another tab.
import { PageConfig } from '@jupyterlab/coreutils';

const inThisPage = new Set<string>();

export function opensWithoutOutputs(path: string): boolean {
  return (
    inThisPage.has(path) ||
    !!withStorage(storage => storage.getItem(keyOf(path)))
  );
}

export function setOpensWithoutOutputs(path: string, value: boolean): void {
  if (value) {
    inThisPage.add(path);
    withStorage(storage => storage.setItem(keyOf(path), '1'));
  } else {
    inThisPage.delete(path);
    withStorage(storage => storage.removeItem(keyOf(path)));
  }
}

function keyOf(path: string): string {
  return `nbscribe:without-outputs:${PageConfig.getBaseUrl()}${path}`;
}

function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(window.localStorage);
  } catch {
    // The user has blocked storage, or it is full.
    return undefined;
  }
}
