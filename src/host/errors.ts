import { ServerConnection } from '@jupyterlab/services';

/** By this name, JupyterLab knows a save that the user called off, and shows no dialog. */
const CANCELLATION = 'ModalCancelError';

export function cancellation(message: string, cause?: unknown): Error {
  return Object.assign(new Error(message, { cause }), { name: CANCELLATION });
}

export function isCancellation(error: unknown): error is Error {
  return error instanceof Error && error.name === CANCELLATION;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The HTTP status with which the server refused a request; 0 for any other error. */
export function statusOf(error: unknown): number {
  return error instanceof ServerConnection.ResponseError
    ? error.response.status
    : 0;
}

/** What a request answers, or `undefined` if there is no such file. */
export function unlessMissing<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch(error => {
    if (statusOf(error) !== 404) {
      throw error;
    }
    return undefined;
  });
}
