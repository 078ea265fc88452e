import type { INotebookFile } from '../../core/notebook/read';
import { spool, type IInput } from '../io/input';
import type { Rules } from './rules';

/** What `rules.write` gives, to be read again. */
export function render(rules: Rules, file: INotebookFile): IInput {
  return spool(emit => rules.write(file, emit));
}
