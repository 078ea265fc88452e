import type { Kernel } from '@jupyterlab/services';
import type { JsonObject } from '../core/json';
import {
  buildRequests,
  readResults,
  type IKernelRequest
} from '../core/expressions/kernelcode';
import type { Value } from '../core/expressions/storedvalue';

/** Why an expression got no value. */
export type Failure =
  'aborted' | 'interrupted' | 'kernel-gone' | 'no-kernel' | 'no-value';

// Within a tick no restart can come between two requests, and what aborts one aborts the next.
const askedThisTick = new WeakSet<Kernel.IKernelConnection>();

/**
 * Evaluate `codes`. The requests go out before this returns, which is what puts them
 * between those of the code cells around them.
 */
export async function evaluate(
  kernel: Kernel.IKernelConnection,
  language: string,
  codes: readonly string[],
  sizeLimit: number
): Promise<(Value | Failure)[]> {
  const requests = buildRequests(
    language,
    codes,
    sizeLimit,
    askedThisTick.has(kernel)
  );
  askedThisTick.add(kernel);
  queueMicrotask(() => askedThisTick.delete(kernel));
  const replies = requests.map(async request => {
    const result = await send(kernel, request, sizeLimit);
    return Array.isArray(result)
      ? result
      : Array<Failure>(request.count).fill(result);
  });
  return (await Promise.all(replies)).flat();
}

async function send(
  kernel: Kernel.IKernelConnection,
  request: IKernelRequest,
  sizeLimit: number
): Promise<Value[] | Failure> {
  const outputs: JsonObject[] = [];
  let reply: JsonObject;
  try {
    // Not `silent`: most kernels then publish no value, and ipykernel would let
    // the rest of Run All go on after an interrupt.
    const future = kernel.requestExecute({
      code: request.code,
      store_history: false,
      allow_stdin: false,
      stop_on_error: request.guarded
    });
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
  return readResults(request, outputs, reply, sizeLimit) ?? 'no-value';
}
