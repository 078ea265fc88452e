// `*` and `?` in paths, which cmd and PowerShell pass on as they are.
import fs from 'node:fs';
import path from 'node:path';

/** The existing paths that a pattern names, as a shell would; else the pattern itself. */
export function expandWildcards(pattern: string): string[] {
  const { root } = path.win32.parse(pattern);
  const parts = pattern.slice(root.length).split(/[\\/]/);
  if (!parts.some(hasWildcard)) {
    return [pattern];
  }
  const found = parts.reduce(
    (folders, part) =>
      folders.flatMap(folder =>
        namesIn(folder, part).map(name => path.join(folder, name))
      ),
    [root]
  );
  const existing = found.filter(file => fs.existsSync(file));
  return existing.length > 0 ? existing : [pattern];
}

function hasWildcard(part: string): boolean {
  return /[*?]/.test(part);
}

function namesIn(folder: string, part: string): string[] {
  if (!hasWildcard(part)) {
    return [part];
  }
  const source = part
    .replace(/[$()+.[\]^{|}]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  const visible = part.startsWith('.') ? '' : '(?!\\.)';
  const matcher = new RegExp(`^${visible}${source}$`, 'iu');
  try {
    return fs.readdirSync(folder || '.').filter(name => matcher.test(name));
  } catch {
    return [];
  }
}
