"""How `clean` reads and writes one notebook."""

import json
import os
import stat

import nbformat
import pytest
from commandline import CLEAN, DIRTY, NBSCRIBE, code, corpus, notebook, posix_only, program, text_of

pytest_plugins = ["sandboxes"]

KEEP_ALL = ["-o", "-c", "-m", "--keep-inline-values"]


def test_numbers_and_text_keep_their_spelling(sandbox):
    numbers = ["1.0", "1e-07", "0.022936753928661346", "9007199254740993", "-0", "1E+400"]
    keys = {"10": 1, "9": 2, "\U0001f600": "é e\u0301 \u2028", "\uffff": 4, "__proto__": {"a": 5}}

    def spelt(output):
        kept = code("k", metadata={"keep_output": True})
        data = {"application/json": "NUMBERS"}
        kept["outputs"] = [{"data": data, "metadata": {}, "output_type": "display_data"}]
        text = text_of(notebook(code("a\r\nb", output), kept, **keys))
        lines = ",\n".join(" " * 7 + number for number in numbers)
        return text.replace(b'"NUMBERS"', f"[\n{lines}\n      ]".encode())

    assert sandbox.nbscribe("clean", stdin=spelt("x"), LC_ALL="C").stdout == spelt(None)


def reordered():
    content = json.loads(DIRTY)
    content["cells"] = [dict(reversed(cell.items())) for cell in content["cells"]]
    return json.dumps(dict(reversed(content.items())), indent="\t").encode()


def test_other_encodings_and_layouts(sandbox):
    forms = {
        "bom.ipynb": b"\xef\xbb\xbf" + DIRTY,
        "utf16.ipynb": DIRTY.decode().encode("utf-16"),
        "utf16be.ipynb": DIRTY.decode().encode("utf-16-be"),
        "order.ipynb": reordered(),
        "line.ipynb": json.dumps(json.loads(DIRTY), separators=(",", ":")).encode(),
        "string.ipynb": text_of(notebook({**code("", "SECRET"), "source": "a"})),
        "escaped.ipynb": DIRTY.replace(b'"outputs"', rb'"outp\u0075ts"'),
        "UPPER.IPYNB": DIRTY,
    }
    for name, content in forms.items():
        sandbox.write(name, content)
    sandbox.write("crlf.ipynb", DIRTY.replace(b"\n", b"\r\n"))
    sandbox.nbscribe("clean", ".")
    assert {name: sandbox.read(name) for name in forms} == dict.fromkeys(forms, CLEAN)
    assert sandbox.read("crlf.ipynb") == CLEAN.replace(b"\n", b"\r\n")


def test_sources_are_split_into_lines_as_jupyter_does(sandbox):
    sources = [["a", "b"], ["a\nb"], ["a\n", ""], ["a\\n", "b"], ['\t"\n', "\n"], ["a/é"]]
    sources += [[f"a{end}b"] for end in "\r\v\f\x1c\x85\u2028\u2029"]
    dirty = text_of(notebook(*[{**code("", "x"), "source": lines} for lines in sources]))
    dirty = dirty.replace("a/é".encode(), rb"a\/\u00e9")
    expected = text_of(notebook(*[code("".join(lines)) for lines in sources]))
    assert sandbox.nbscribe("clean", stdin=dirty).stdout == expected


def test_format_3_stays_format_3(sandbox):
    output = nbformat.v3.new_output("stream", output_text="SECRET", stream="stdout")
    cell = nbformat.v3.new_code_cell("é\nb", prompt_number=3, outputs=[output])
    old = nbformat.v3.new_notebook(worksheets=[nbformat.v3.new_worksheet(cells=[cell])])
    cleaned = sandbox.nbscribe("clean", stdin=nbformat.writes(old).encode()).out
    cell.outputs = []
    del cell["prompt_number"], cell["collapsed"]
    assert cleaned == nbformat.writes(old) + "\n"


MALFORMED = {
    "truncated": (
        b'{\n "cells": ["ab',
        "line 2, column 15: the file ends too early: it is truncated",
    ),
    "conflict": (
        DIRTY.replace(b'    "a"\n', b'<<<<<<< HEAD\n"a"\n=======\n"b"\n>>>>>>> x\n'),
        "line 17, column 1: unresolved merge conflict markers",
    ),
    "pointer": (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS pointer"),
    "empty": (b"", "the file is empty"),
    "deep": (b'{"a":' + b"[" * 10**6, "line 1, column 261: nested more than 256 levels"),
    "latin": (DIRTY.replace(b'"a"', b'"\xe9"'), "line 17, column 6: the text is not UTF-8"),
    "nan": (DIRTY.replace(b": 1,", b": NaN,"), "line 5, column 23: NaN is not valid JSON"),
    "twice": (DIRTY.replace(b'"source"', b'"outputs": [], "source"'), "duplicate key"),
    "list": (b"[]", "not a notebook"),
    "other": (b'{"a": 1}', '"cells" is missing'),
    "option": (text_of(notebook(nbscribe={"scrub": {"keepOutput": True}})), "keepOutput is not"),
}


def test_malformed_files_are_named_and_left_and_stop_no_other(sandbox):
    for name, (content, _) in MALFORMED.items():
        sandbox.write(f"{name}.ipynb", content)
    sandbox.write("z.ipynb", DIRTY)
    messages = sandbox.nbscribe("clean", ".", expect=65).err.splitlines()
    for name, (content, cause) in MALFORMED.items():
        [message] = [line for line in messages if line.startswith(f"nbscribe: {name}.ipynb: ")]
        assert cause in message
        assert sandbox.read(f"{name}.ipynb") == content
    assert sandbox.read("z.ipynb") == CLEAN


@posix_only
def test_writing_keeps_mode_and_links_and_spares_clean_files(sandbox):
    sandbox.write("real/a.ipynb", DIRTY).chmod(0o751)
    (sandbox / "link.ipynb").symlink_to("real/a.ipynb")
    untidy = json.dumps(json.loads(CLEAN))
    before = sandbox.write("clean.ipynb", untidy).stat()
    sandbox.nbscribe("clean", "link.ipynb", "clean.ipynb")
    assert (sandbox / "link.ipynb").is_symlink()
    assert sandbox.read("real/a.ipynb") == CLEAN
    assert stat.S_IMODE((sandbox / "real/a.ipynb").stat().st_mode) == 0o751
    after = (sandbox / "clean.ipynb").stat()
    assert (after.st_ino, after.st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert sandbox.nbscribe("clean", stdin=untidy.encode()).out == untidy


@posix_only
def test_a_failed_write_leaves_the_original(sandbox):
    content = text_of(notebook(code("a" * 100_000, "SECRET")))
    sandbox.write("a.ipynb", content)
    limited = ["sh", "-c", 'trap "" XFSZ; ulimit -f 8; exec "$@"', "sh", *NBSCRIBE]
    assert "a.ipynb: file too large" in sandbox.run(*limited, "clean", ".", expect=74).err
    assert list(sandbox.path.iterdir()) == [sandbox / "a.ipynb"]
    assert sandbox.read("a.ipynb") == content


def test_a_notebook_too_large_for_memory_can_still_keep_outputs(sandbox):
    cells = [code(f"c{i}", 'é"\\' * 400_000) for i in range(3)]
    dirty = text_of(notebook(*cells, keep_output=True))
    expected = dirty.replace(b'"execution_count": 1', b'"execution_count": null')
    assert sandbox.nbscribe("clean", stdin=dirty).stdout == expected
    sandbox.write("a.ipynb", dirty)
    sandbox.nbscribe("clean", "a.ipynb")
    assert sandbox.read("a.ipynb") == expected
    missing = str(sandbox / "missing")
    sandbox.nbscribe("clean", stdin=dirty, expect=73, TMPDIR=missing, TEMP=missing)


def written_by_jupyter():
    """The real notebooks of format 4, as Jupyter's writer gives them."""
    result = {}
    for index, file in enumerate(corpus()):
        try:
            content = nbformat.v4.to_notebook_json(json.loads(file.read_bytes()))
            if content.nbformat == 4:
                result[f"{index}.ipynb"] = nbformat.v4.writes_json(content).encode() + b"\n"
        except (ValueError, AttributeError):
            continue
    return result


@pytest.mark.parametrize("flags", [[], KEEP_ALL], ids=["default", "keep"])
def test_real_notebooks_are_written_as_jupyter_writes_them(sandbox, flags):
    files = written_by_jupyter()
    for name, content in files.items():
        # In another layout, and dirty whatever the flags.
        untidy = nbformat.v4.to_notebook_json(json.loads(content))
        untidy.metadata = {"signature": "x", "kernelspec": untidy.metadata.get("kernelspec", {})}
        for cell in untidy.cells:
            cell.metadata.pop("keep_output", None)
        sandbox.write(name, json.dumps(untidy))
    sandbox.nbscribe("clean", *flags, ".")
    sandbox.nbscribe("check", *flags, ".")
    for name in files:
        cleaned = sandbox.read(name).decode()
        again = nbformat.v4.writes_json(nbformat.v4.to_notebook_json(json.loads(cleaned)))
        assert cleaned == again + "\n", name


FIELD = "--preserve-cell-metadata-field"


@pytest.mark.parametrize(
    "flags", ["", "-e", "-M", "-m", "-o", "-c", "-n", f"{FIELD} tags {FIELD} scrolled", "-eocmn"]
)
def test_the_preset_gives_nb_cleans_bytes(sandbox, flags):
    peer = program("nb-clean")
    for index, file in enumerate(corpus()):
        sandbox.write(f"ours/{index}.ipynb", file.read_bytes())
        sandbox.write(f"theirs/{index}.ipynb", file.read_bytes())
    sandbox.write("nbscribe.toml", "keep-outputs = true")
    refused = sandbox.run(peer, "clean", *flags.split(), "theirs", expect=65).err
    sandbox.nbscribe("clean", "--preset", "nb-clean", *flags.split(), "ours", expect=65)
    names = [f.name for f in (sandbox / "ours").iterdir() if os.sep + f.name not in refused]
    assert len(names) > len(corpus()) / 2
    assert [n for n in names if sandbox.read(f"ours/{n}") != sandbox.read(f"theirs/{n}")] == []
