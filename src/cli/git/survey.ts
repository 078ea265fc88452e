// Looks through a repository's notebooks for what `status` and `add-filter` should mention.
import path from 'node:path';
import { objectOf, type JsonObject } from '../../core/json';
import { cellsOf, metadataOf } from '../../core/notebook/cells';
import { readNotebook } from '../../core/notebook/read';
import { DISPLAY_NAME_KEY } from '../../core/scrub/machines';
import type { IFinding } from '../../core/scrub/rules';
import { openFile, using } from '../io/input';
import { isOutput } from '../notebook/findings';
import { typedContents } from '../notebook/likeness';
import { Rules } from '../notebook/rules';
import { Rulebook, type IRuleFlags } from '../project';
import { indexedNotebooks, withBlobs, type IBlob } from './blobs';
import { DRIVER } from './driver';
import type { Git } from './git';
import { InputStore } from './inputstore';
import { onlyRerun } from './refresh';
import type { Repository } from './repository';
import { Store } from './store';

/** The notebooks of each kind. */
export interface ISurvey {
  readonly withOutputs: string[];
  readonly unclean: string[];
  readonly rerun: string[];
  readonly waiting: string[];
  readonly churning: string[];
}

/** A display name with a version or an environment in it, as in `.venv (3.11.4)`. */
const LOCAL_NAME = /\d\.\d|env|conda|\bbase\b/i;

export function survey(repository: Repository, flags: IRuleFlags): ISurvey {
  const { git, notebooks } = repository;
  const filters = repository.filtersOf(notebooks);
  const ours = notebooks.filter((_, at) => filters[at] === DRIVER);
  const rulebook = new Rulebook(flags);
  const rulesFor = (file: string): Rules =>
    rulebook.rulesFor(path.join(git.folder, file));
  const committed = stagedFindings(git, new Set(ours), rulesFor);
  const hasOutputs = (file: string): boolean | undefined =>
    committed.get(file)?.some(f => isOutput(f) || f.kind === 'widget-state');
  const inputs = new InputStore(new Store(git.gitFolder()));
  const inFile = (
    file: string,
    test: (notebook: JsonObject) => boolean
  ): boolean | undefined =>
    ifReadable(() =>
      using(openFile(path.join(git.folder, file)), ({ bytes }) =>
        test(readNotebook(bytes).notebook)
      )
    );
  return {
    withOutputs: ours.filter(hasOutputs),
    unclean: ours.filter(
      file => committed.get(file)?.length && !hasOutputs(file)
    ),
    rerun: onlyRerun(git, []).entries.map(({ file }) => file),
    waiting: ours.filter(file => {
      const waiting = [...(inputs.last(file)?.waiting ?? [])];
      return waiting.length > 0 && !inFile(file, own => hasAll(own, waiting));
    }),
    churning: ours.filter(file =>
      inFile(file, own => churns(own, rulesFor(file)))
    )
  };
}

function stagedFindings(
  git: Git,
  files: ReadonlySet<string>,
  rulesFor: (file: string) => Rules
): Map<string, readonly IFinding[] | undefined> {
  const entries = indexedNotebooks(git, []).filter(
    ({ file, isUnmerged }) => files.has(file) && !isUnmerged
  );
  const findingsOf = (file: string, blob: IBlob | null): readonly IFinding[] =>
    blob
      ? rulesFor(file).scrub(readNotebook(blob.read()).notebook).findings
      : [];
  return withBlobs(
    git,
    entries.map(({ id }) => id),
    blobs =>
      new Map(
        entries.map(({ file }, at) => [
          file,
          ifReadable(() => findingsOf(file, blobs[at]))
        ])
      )
  );
}

/** It is for git and `check` to tell of notebooks that cannot be read. */
function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function hasAll(notebook: JsonObject, cells: readonly JsonObject[]): boolean {
  const own = new Set(typedContents(cellsOf(notebook)));
  return typedContents(cells).every(content => own.has(content));
}

/** Whether `normalizeMetadata` would spare git changes that nobody made. */
function churns(notebook: JsonObject, rules: Rules): boolean {
  const cleaned = rules.scrub(notebook).notebook;
  const options = { ...rules.options, normalizeMetadata: true };
  const { display_name } = objectOf(metadataOf(cleaned).kernelspec);
  return new Rules(rules.file, options, rules.preset)
    .scrub(cleaned)
    .findings.flatMap(({ names }) => names ?? [])
    .some(
      key => key !== DISPLAY_NAME_KEY || LOCAL_NAME.test(String(display_name))
    );
}
