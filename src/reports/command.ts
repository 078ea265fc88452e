import {
  addNotebookCommand,
  type ICommandHost,
  type INotebookCommand
} from '../host/commands';
import type { ServerRoute } from '../host/server';

interface IOptions
  extends
    ICommandHost,
    Pick<INotebookCommand, 'label' | 'failure' | 'execute'> {
  id: string;
  /** The route that does the work. */
  route: ServerRoute;
}

/** Add a command on the current notebook that needs the server extension, and says so. */
export function addServerCommand({
  id,
  label,
  failure,
  route,
  execute,
  ...host
}: IOptions): void {
  const { trans } = host;
  addNotebookCommand(host, id, {
    label,
    failure,
    category: trans.__('Reports'),
    execute: (panel, args) => {
      if (!route.serves(panel.context.path)) {
        throw new Error(
          trans.__(
            'This needs the nbscribe server extension, which is not running where this notebook is stored.'
          )
        );
      }
      return execute(panel, args);
    }
  });
}
