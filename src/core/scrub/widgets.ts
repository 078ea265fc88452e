// The state of Jupyter widgets, in a notebook's `metadata.widgets`.
import { isJsonObject, type JsonObject } from '../json';
import {
  bundleWidgetId,
  WIDGET_VIEW_MIME,
  type IValueAccess
} from '../notebook/access';
import { inlineValuesOf } from '../notebook/cells';

const STATE_MIME = 'application/vnd.jupyter.widget-state+json';

// A model names the parts of its widget, and an Output widget the widgets that it shows.
const REFERENCE = /"IPY_MODEL_([^"]+)"|"model_id":"([^"]+)"/g;

/** `widgets` with only the state that the models `shown` need; `undefined` if that is none. */
export function pruneWidgets(
  widgets: unknown,
  shown: readonly string[],
  access: IValueAccess
): unknown {
  if (shown.length === 0) {
    return undefined;
  }
  const { outer, bundle, state } = openWidgets(widgets, access);
  if (!state) {
    // An unknown layout cannot be pruned, and the kept output may need it.
    return widgets;
  }
  const needed = neededModels(state, shown, access);
  const entries = Object.entries(state);
  const kept = entries.filter(([id]) => needed.has(id));
  if (kept.length === entries.length) {
    return widgets;
  }
  return kept.length > 0
    ? { ...outer, [STATE_MIME]: { ...bundle, state: Object.fromEntries(kept) } }
    : undefined;
}

/** `widgets`, which may be absent, plus the models that only `earlier` has. */
export function mergeWidgets(
  widgets: unknown,
  earlier: unknown,
  access: IValueAccess
): unknown {
  if (widgets === undefined || earlier === undefined) {
    return widgets ?? earlier;
  }
  const { outer, bundle, state } = openWidgets(widgets, access);
  const more = openWidgets(earlier, access).state;
  return state && more
    ? { ...outer, [STATE_MIME]: { ...bundle, state: { ...more, ...state } } }
    : widgets;
}

function openWidgets(
  widgets: unknown,
  access: IValueAccess
): Partial<Record<'outer' | 'bundle' | 'state', JsonObject>> {
  const outer = access.members(widgets);
  const bundle = access.members(outer?.[STATE_MIME]);
  return { outer, bundle, state: access.members(bundle?.state) };
}

function neededModels(
  state: JsonObject,
  shown: readonly string[],
  access: IValueAccess
): Set<string> {
  const references = new Map<string, string[]>();
  const links: string[] = [];
  for (const [id, raw] of Object.entries(state)) {
    const model = access.parse(raw);
    const matches = [...JSON.stringify(model).matchAll(REFERENCE)];
    references.set(
      id,
      matches.map(match => match[1] ?? match[2])
    );
    if (isJsonObject(model) && /LinkModel$/.test(String(model.model_name))) {
      links.push(id);
    }
  }
  const needed = new Set(shown);
  // Iterating a set also visits what is added meanwhile.
  for (const id of needed) {
    references.get(id)?.forEach(part => needed.add(part));
  }
  // Nothing refers to a `jslink`: it refers to the widgets that it joins.
  links
    .filter(id => references.get(id)?.every(end => needed.has(end)))
    .forEach(id => needed.add(id));
  return needed;
}

/** The models of the widgets that these cells show. */
export function shownWidgets(
  cells: readonly JsonObject[],
  access: IValueAccess
): string[] {
  const inValue = (value: unknown): string | undefined => {
    const view = access.members(value)?.[WIDGET_VIEW_MIME];
    return bundleWidgetId({ [WIDGET_VIEW_MIME]: access.parse(view) });
  };
  return cells
    .flatMap(cell => [
      ...('outputs' in cell ? access.split(cell.outputs) : []).map(output =>
        access.widgetId(output)
      ),
      ...Object.values(inlineValuesOf(cell, access)).map(inValue)
    ])
    .filter(id => id !== undefined);
}
