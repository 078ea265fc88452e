// The fewest steps that bring every result up to date.
import { fileNameOf, type Fingerprint } from './run';
import type { IStep } from './walk';

export interface IPlan {
  /** What must run, in order. After each of these the plan is made anew. */
  readonly sure: readonly IStep[];
  /** What must run too, unless those leave the same things as before. */
  readonly maybe: readonly IStep[];
  /** The things that a restart must first take out of the kernel. */
  readonly lingering: readonly string[];
}

export function planOf(
  steps: readonly IStep[],
  held: ReadonlyMap<string, Fingerprint>,
  digestOf: (name: string) => string | null | undefined
): IPlan {
  const isThere = (thing: string): boolean => {
    const name = fileNameOf(thing);
    return !!held.get(thing) && (!name || held.get(thing) !== digestOf(name));
  };
  const lingering = [...new Set(steps.flatMap(step => step.lingering))].filter(
    isThere
  );
  const kernel = lingering.length > 0 ? new Map() : held;
  const order = new Map(steps.map((step, at) => [step, at]));
  const sure = new Set(steps.filter(step => step.state === 'due'));
  const maybe = new Set(steps.filter(step => step.state === 'waiting'));

  // A step that runs again overwrites what later ones had left, so those must run again too.
  for (let size = -1; size !== sure.size + maybe.size;) {
    size = sure.size + maybe.size;
    const firstChange = new Map<string, number>();
    for (const step of steps.filter(step => sure.has(step)).reverse()) {
      step.changes.forEach((_, thing) =>
        firstChange.set(thing, order.get(step)!)
      );
    }
    for (const step of [...steps].reverse()) {
      for (const [thing, left] of sure.has(step) || maybe.has(step)
        ? step.needs
        : []) {
        const isHeld =
          (kernel.get(thing) ?? null) === left.fingerprint &&
          (firstChange.get(thing) ?? Infinity) >= order.get(left.by)!;
        const isDue = left.doubt
          ? left.by.state !== 'waiting'
          : sure.has(step) && !isHeld;
        if (isDue) {
          sure.add(left.by);
        }
      }
    }
  }
  return {
    sure: steps.filter(step => sure.has(step)),
    maybe: steps.filter(step => maybe.has(step) && !sure.has(step)),
    lingering
  };
}
