// The one thing that a value's tooltip offers to do about it.
import type { Notebook } from '@jupyterlab/notebook';
import type { TranslationBundle } from '@jupyterlab/translation';
import type { Value } from '../core/expressions/storedvalue';
import { LAST_TAG } from '../core/results/origin';
import { showCell, typedIn } from '../host/notebooks';
import type { CellValues, IShownValue } from './cellvalues';
import type { Runner } from './runner';

export interface IRemedy {
  readonly label: string;
  readonly apply: () => void;
}

interface IOptions {
  notebook: Notebook;
  runner: Runner;
  trans: TranslationBundle;
}

export function remedyFor(
  { value, reason, declined }: IShownValue,
  values: CellValues,
  { notebook, runner, trans }: IOptions
): IRemedy | null {
  const cell = values.model;
  const index = (reason ?? declined)?.cell;
  if (index !== undefined && notebook.widgets[index]?.model !== cell) {
    return {
      label: trans.__('Go to cell %1', index + 1),
      apply: () => void showCell(notebook, index)
    };
  }
  const places = lacksName(value) ? runner.values.results.places() : null;
  const end = [...(places?.values() ?? [])].at(-1);
  if (!end || places?.get(cell)?.prose.whole === end.outputs.whole) {
    return null;
  }
  return {
    label: trans.__('Evaluate this cell after the code below'),
    apply: () => {
      cell.setMetadata('tags', [...typedIn(cell).tags, LAST_TAG]);
      void runner.run([values]);
    }
  };
}

function lacksName(value: Value | null): boolean {
  const error = value && 'error' in value ? value.error : null;
  return (
    error?.name === 'NameError' ||
    /not found$|could not find function/.test(error?.message ?? '')
  );
}
