// Looks through a repository's notebooks for what `status` and `add-filter` should mention.
import path from 'node:path';
import { objectOf, type JsonObject } from '../../core/json';
import { cellsOf, metadataOf } from '../../core/notebook/cells';
import { ConflictError, readNotebook } from '../../core/notebook/read';
import { DISPLAY_NAME_KEY } from '../../core/scrub/machines';
import type { IFinding } from '../../core/scrub/rules';
import { openFile, using } from '../io/input';
import { isOutput } from '../notebook/findings';
import { typedContents } from '../notebook/likeness';
import { Rules } from '../notebook/rules';
import { Rulebook, type IRuleFlags } from '../project';
import { indexedNotebooks, withBlobs } from './blobs';
import { recentlyWritten } from './commits';
import { DRIVER } from './driver';
import type { Git } from './git';
import { InputStore } from './inputstore';
import { onlyRerun } from './refresh';
import type { Repository } from './repository';
import { Store } from './store';

/** The notebooks of each kind. */
export interface ISurvey {
  readonly broken: string[];
  readonly stagedWithOutputs: string[];
  readonly withOutputs: string[];
  /** Each with the commit that stored it. */
  readonly leaks: string[];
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
  const index = new Map(
    indexedNotebooks(git, []).map(entry => [entry.file, entry])
  );
  const entries = ours
    .flatMap(file => index.get(file) ?? [])
    .filter(({ isUnmerged }) => !isUnmerged);
  const committed = new Map(
    findingsIn(git, entries, rulesFor).map((all, at) => [entries[at].file, all])
  );
  const withOutputs = ours.filter(file => hasOutputs(committed.get(file)));
  const staged = new Set(
    git.fields(['diff', '--cached', '--name-only', '--no-renames', '-z'])
  );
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
    broken: ours.filter(
      file => index.get(file)?.isUnmerged && hasRawMarkers(git, file)
    ),
    stagedWithOutputs: withOutputs.filter(file => staged.has(file)),
    withOutputs: withOutputs.filter(file => !staged.has(file)),
    leaks: leaks(repository, rulesFor),
    unclean: ours.filter(
      file => committed.get(file)?.length && !withOutputs.includes(file)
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

/** What the rules would remove from each of these blobs. */
function findingsIn(
  git: Git,
  versions: readonly { file: string; id: string }[],
  rulesFor: (file: string) => Rules
): (readonly IFinding[])[] {
  const ids = versions.map(({ id }) => id);
  return withBlobs(git, ids, blobs =>
    blobs.map(
      (blob, at) =>
        ifReadable(() => {
          const rules = rulesFor(versions[at].file);
          return blob && rules.scrub(readNotebook(blob.read()).notebook);
        })?.findings ?? []
    )
  );
}

function hasOutputs(findings: readonly IFinding[] = []): boolean {
  return findings.some(each => isOutput(each) || each.kind === 'widget-state');
}

function leaks(
  repository: Repository,
  rulesFor: (file: string) => Rules
): string[] {
  const { git } = repository;
  const written = recentlyWritten(git);
  const filters = repository.filtersOf(written.map(({ file }) => file));
  const ours = written.filter((_, at) => filters[at] === DRIVER);
  const findings = findingsIn(git, ours, rulesFor);
  return ours
    .filter((_, at) => hasOutputs(findings[at]))
    .map(({ commit, file }) => `${commit.slice(0, 7)} ${file}`);
}

function hasRawMarkers(git: Git, file: string): boolean {
  try {
    using(openFile(path.join(git.folder, file)), ({ bytes }) =>
      readNotebook(bytes)
    );
    return false;
  } catch (error) {
    return error instanceof ConflictError;
  }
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
