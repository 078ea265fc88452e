// What git's shell does when Node or nbscribe is no longer where `add-filter` found it.

/**
 * It is stored in git's configuration, since any file of ours may be gone. Its arguments are
 * Node, the program, the subcommand and its flags.
 *
 * It takes only programs with an absolute path, so never one that a repository brought. With
 * none, it speaks the filter protocol itself, to refuse each clean and let each checkout
 * through: git has deleted the old file by then, and would stop with no file at all.
 */
export const RESCUE_SCRIPT = String.raw`
usable() { case $1 in /*|?:/*) test -x "$1";; *) false;; esac; }
node=$1 program=$2
shift 2
if test -f "$program"; then
  for node in "$(command -v node)" /opt/homebrew/bin/node /usr/local/bin/node; do
    usable "$node" && "$node" -e 'process.exit(+(parseInt(process.versions.node) < 20))' </dev/null &&
      exec "$node" "$program" "$@"
  done
fi
program=$(command -v nbscribe)
usable "$program" && "$program" --version </dev/null >/dev/null 2>&1 && exec "$program" "$@"
echo "nbscribe: the git filter's Node or nbscribe is gone. Install it, then run: nbscribe add-filter (nbscribe restore FILE brings outputs back)" >&2
test "$1" = filter-process || exit 69
packets() {
  : >"$1"
  while size=$(dd bs=1 count=4 2>/dev/null); test "$size" != 0000; do
    test -n "$size" || return
    printf %s "$size" >>"$1"
    size=$((0x$size - 4))
    while test "$size" -gt 0; do
      count=$(dd bs="$size" count=1 2>/dev/null | tee -a "$1" | wc -c)
      test "$count" -gt 0 || return
      size=$((size - count))
    done
  done
}
packets /dev/null
printf '0016git-filter-server\n000eversion=2\n0000'
packets /dev/null
printf '0015capability=clean\n0016capability=smudge\n0000'
content=$(mktemp) || exit 73
trap 'rm -f "$content"' EXIT
while packets "$content"; do
  case $(cat "$content") in
    ????command=smudge*) packets "$content"; printf '0013status=success\n0000'; cat "$content"; printf 00000000;;
    *) packets /dev/null; printf '0011status=error\n0000';;
  esac
done
exit
`.trim();
