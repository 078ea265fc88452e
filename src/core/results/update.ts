// Update Results: run the first step of the plan, look again, and go on until nothing is left.
import type { IPlan } from './plan';
import type { IStep } from './walk';

/** If a step is due again after it has run this often, the runs are going round in a circle. */
const MAX_TRIES = 4;

export interface IUpdateHost {
  /** `null` once the update has been called off. */
  plan(): Promise<IPlan | null>;
  /** Run a code cell, or expressions of one cell. `stopped` is for an interrupt or a dead kernel. */
  run(steps: readonly IStep[]): Promise<'done' | 'failed' | 'stopped'>;
  /** Whether a new kernel would fail at this cell too, as far as is known. */
  failsAnyway(id: string): boolean;
  /** Ask, and restart the kernel. Gives whether it did. */
  restart(lingering: readonly string[]): Promise<boolean>;
}

export type UpdateOutcome = 'done' | 'failed' | 'stopped' | 'stuck';

export async function update(host: IUpdateHost): Promise<UpdateOutcome> {
  let tries = new Map<string, number>();
  let hasRestarted = false;
  const keyOf = ({ id, text }: IStep): string => `${id} ${text}`;
  for (let plan; (plan = await host.plan());) {
    const [first] = plan.sure;
    if (!first) {
      return 'done';
    }
    const isStuck = (tries.get(keyOf(first)) ?? 0) >= MAX_TRIES;
    if (isStuck && hasRestarted) {
      return 'stuck';
    }
    if (!hasRestarted && (isStuck || plan.lingering.length > 0)) {
      if (!(await host.restart(plan.lingering))) {
        return 'stopped';
      }
      hasRestarted = true;
      tries = new Map();
      continue;
    }
    const steps =
      first.text === undefined
        ? [first]
        : plan.sure.filter(
            step => step.id === first.id && step.text !== undefined
          );
    tries.set(keyOf(first), (tries.get(keyOf(first)) ?? 0) + 1);
    const outcome = await host.run(steps);
    if (
      outcome === 'stopped' ||
      (outcome === 'failed' && host.failsAnyway(first.id))
    ) {
      return outcome;
    }
  }
  return 'stopped';
}
