import { showErrorMessage } from '@jupyterlab/apputils';
import { isCancellation } from './errors';

/** Do what the user asked for, and tell them if it fails. */
export async function showingFailure(
  title: string,
  action: () => unknown
): Promise<void> {
  try {
    await action();
  } catch (error) {
    if (!isCancellation(error)) {
      await showErrorMessage(title, error as Error);
    }
  }
}
