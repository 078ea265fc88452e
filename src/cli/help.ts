export const OVERVIEW = `Usage: nbscribe COMMAND [FLAGS]

Keep notebooks clean for version control:
  check          List what clean would remove
  clean          Remove outputs, execution counts and volatile metadata
  restore        Give unchanged cells their outputs back

Let git do it, and keep your outputs:
  add-filter     Clean what git stores, and leave your files as they are
  remove-filter  Undo add-filter
  status         Show what is installed, which rules apply, and what to mend
  refresh        Tell git that notebooks which were only re-run are unchanged
  forget         Remove the outputs that the filter kept of a notebook

Work with others:
  diff           Show the cells, words and values that differ
  merge          Merge two changed versions of a notebook

Reports, with the Python package:
  execute        Run a notebook, its inline expressions included
  verify         Run a notebook afresh, and list the values that differ
  render         Write a report: Word, PDF or HTML
  freeze         Write a copy with values in place of expressions
  import         Convert another tool's inline expressions

nbscribe COMMAND --help describes one. nbscribe --version prints the version.`;

export const RULE_HELP = `Rules. These outrank nbscribe.toml and [tool.nbscribe] in pyproject.toml:
  -o, --keep-outputs              Also --preserve-cell-outputs
      --keep-outputs-under SIZE   Keep only outputs smaller than this, as in 10kB
      --remove-all-outputs        Even those of keep_output and init_cell cells
  -c, --keep-counts               Also --preserve-execution-counts
      --keep-inline-values        Keep the stored values of << expressions >>
  -m, --keep-cell-metadata        Also --preserve-cell-metadata [FIELD... --]
      --preserve-cell-metadata-field FIELD
                                  Keep this volatile field; may be repeated
  -n, --keep-notebook-metadata    Also --preserve-notebook-metadata
  -M, --remove-notebook-metadata  Also --remove-all-notebook-metadata
      --normalize-metadata        Remove what differs between runs and machines
      --remove-keys KEY           As in metadata.kernelspec; may be repeated
  -e, --remove-empty-cells
      --remove-tagged-cells TAG   May be repeated
      --no-store-outputs          Let the git filter keep no copy of outputs
      --preset nb-clean           Use exactly the rules of nb-clean 5
Put no- before a name to switch it off, as in --no-keep-outputs.`;
