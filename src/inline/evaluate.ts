import type { Kernel } from '@jupyterlab/services';
import type { JsonObject } from '../core/json';
import {
  buildRequests,
  readResults,
  type IKernelRequest
} from '../core/expressions/kernelcode';
import type { Value } from '../core/expressions/storedvalue';
import type { IRun } from '../core/results/run';
import type { KernelRuns } from './results/kernelruns';

/** Why an expression got no value. */
export type Failure =
  'aborted' | 'interrupted' | 'kernel-gone' | 'no-kernel' | 'no-value';

export type Answer = { value: Value; run: IRun } | Failure;

export interface IEvaluation {
  kernel: Kernel.IKernelConnection;
  language: string;
  runs: KernelRuns;
  sizeLimit: number;
  /** The id of the cell that the expressions are in, if they are in one. */
  cellId?: string;
}

// Within a tick no restart can come between two requests, and what aborts one aborts the next.
const askedThisTick = new WeakSet<Kernel.IKernelConnection>();

/**
 * Evaluate `codes`. The requests go out before this returns, which is what puts them
 * between those of the code cells around them.
 */
export async function evaluate(
  codes: readonly string[],
  options: IEvaluation
): Promise<Answer[]> {
  const { kernel, language, sizeLimit } = options;
  const requests = buildRequests(
    language,
    codes,
    sizeLimit,
    askedThisTick.has(kernel),
    options.cellId
  );
  askedThisTick.add(kernel);
  queueMicrotask(() => askedThisTick.delete(kernel));
  const unsent = [...codes];
  const replies = requests.map(async request => {
    const result = await send(
      request,
      unsent.splice(0, request.count),
      options
    );
    return Array.isArray(result)
      ? result
      : Array<Failure>(request.count).fill(result);
  });
  return (await Promise.all(replies)).flat();
}

async function send(
  request: IKernelRequest,
  codes: readonly string[],
  { kernel, runs, sizeLimit }: IEvaluation
): Promise<Answer[] | Failure> {
  const outputs: JsonObject[] = [];
  let reply: JsonObject;
  let ran: IRun[];
  try {
    // Not `silent`: most kernels then publish no value, and ipykernel would let
    // the rest of Run All go on after an interrupt.
    const future = kernel.requestExecute({
      code: request.code,
      store_history: false,
      allow_stdin: false,
      stop_on_error: request.guarded
    });
    ran = runs.follow(future.msg, codes);
    future.onIOPub = ({ header, content }) => {
      outputs.push({ ...content, output_type: header.msg_type });
    };
    reply = { ...(await future.done).content };
  } catch {
    // The kernel was dead, or a restart or shutdown cancelled the future.
    return 'kernel-gone';
  }
  if (reply.status === 'aborted' || reply.status === 'abort') {
    return 'aborted';
  }
  if (reply.ename === 'KeyboardInterrupt') {
    return 'interrupted';
  }
  const values = readResults(request, outputs, reply, sizeLimit);
  return values?.map((value, at) => ({ value, run: ran[at] })) ?? 'no-value';
}
