// Commands as the shell reads them.

/** Quote for the `sh` in which git runs commands, which it brings along on Windows. */
export function joinWords(words: readonly string[]): string {
  const quote = (word: string): string =>
    /^[\w@+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return words.map(quote).join(' ');
}

/** The inverse of `joinWords`. */
export function splitWords(command: string): string[] {
  return (command.match(/(?:'[^']*'|\\'|[^ '])+/g) ?? []).map(word =>
    word.replace(/'([^']*)'|\\(')/g, '$1$2')
  );
}
