// Finding the project file of a notebook.
import { PathExt } from '@jupyterlab/coreutils';
import type { Contents } from '@jupyterlab/services';
import { OptionError, type OptionLayer } from '../core/scrub/options';
import {
  parseProjectFile,
  PROJECT_FILES,
  REPOSITORY_MARKERS
} from '../core/scrub/projectfile';
import { statusOf, unlessMissing } from '../host/errors';
import { ServerRoute } from '../host/server';

type Candidate = { path: string } & ({ text: string } | { problem: string });

export interface IProject {
  readonly layer: OptionLayer;
  /** Whether a file above the server's root, which cannot be read, asks for scrub on save. */
  readonly isUnseen: boolean;
}

/** @throws An `OptionError`, or the error of a request. */
export async function readProject(
  contents: Contents.IManager,
  notebook: string
): Promise<IProject> {
  const route = new ServerRoute(contents, 'project-files');
  const { files, unseen } = route.serves(notebook)
    ? await route.request<{ files: Candidate[]; unseen: boolean }>(
        'GET',
        notebook
      )
    : { files: listCandidates(contents, notebook), unseen: false };
  for await (const candidate of files) {
    if ('problem' in candidate) {
      throw new OptionError(candidate.path, '', `${candidate.problem}.`);
    }
    const layer = parseProjectFile(candidate.text, candidate.path);
    if (layer) {
      return { layer, isUnseen: false };
    }
  }
  return { layer: {}, isUnseen: unseen };
}

/** Without the server extension. Folders are listed, as each guess would log a 404. */
async function* listCandidates(
  contents: Contents.IManager,
  notebook: string
): AsyncGenerator<Candidate> {
  const drive = contents.driveName(notebook);
  const onDrive = (path: string): string => (drive ? `${drive}:${path}` : path);
  let folder = contents.localPath(notebook);
  do {
    folder = PathExt.dirname(folder);
    const names = await namesIn(contents, onDrive(folder));
    for (const name of PROJECT_FILES.filter(name => names.includes(name))) {
      const path = PathExt.join(folder, name);
      const file = await contents.get(onDrive(path), {
        type: 'file',
        format: 'text',
        content: true
      });
      yield { path, text: String(file.content) };
    }
    if (REPOSITORY_MARKERS.some(name => names.includes(name))) {
      return;
    }
  } while (folder !== '');
}

/** None for a folder that may not be listed, which must not block a save. */
async function namesIn(
  contents: Contents.IManager,
  folder: string
): Promise<string[]> {
  const list = (): Promise<Contents.IModel> =>
    contents.get(folder, { content: true });
  try {
    // Jupyter answers 404 for a whole folder if one file vanishes while it is being listed.
    const listing = (await unlessMissing(list())) ?? (await list());
    return ((listing.content ?? []) as Contents.IModel[]).map(
      ({ name }) => name
    );
  } catch (error) {
    const status = statusOf(error);
    if (status >= 400 && status < 500) {
      return [];
    }
    throw error;
  }
}
