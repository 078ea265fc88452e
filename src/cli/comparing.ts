// The second bundle of the command, which commands/ondemand.ts loads.
export { diff } from './commands/diff';
export { merge } from './commands/merge';
export { textconv } from './commands/textconv';
export { toFailure } from './failure';
