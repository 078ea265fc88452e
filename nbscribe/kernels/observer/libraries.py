"""How to look into the objects of NumPy, pandas and a few other libraries."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, Iterator

if TYPE_CHECKING:
    from .sight import Walk

#: Their objects never change, and `repr` says all about them.
_CONSTANT_MODULES = (
    *("datetime", "decimal", "fractions", "pathlib", "pathlib._local", "typing", "uuid"),
    *("zoneinfo", "operator", "_collections", "collections._tuplegetter", "__future__"),
)
_CONSTANT_TYPES = {
    *("range", "ufunc", "_ArrayFunctionDispatcher", "GenericAlias", "UnionType", "_tuplegetter"),
    *("Timestamp", "Timedelta", "Period", "Interval", "NaTType", "NAType", "NotImplementedType"),
    *("method_descriptor", "wrapper_descriptor"),
}
_DRAWING_PACKAGES = ("matplotlib", "seaborn", "mpl_toolkits")
#: Their objects lead to half the process, or are native. Merely using one does not change it.
_UNSEEN_PACKAGES = ("ipykernel", *_DRAWING_PACKAGES, "ipywidgets", "logging", "polars")
_CHUNK_BYTES = 4_000_000


def look_into_library(walk: Walk, item: Any) -> bool:
    """Whether `item` is of a kind that is known here, and has been looked into."""
    kind = type(item)
    module = str(kind.__module__)
    package = module.partition(".")[0]
    is_standard = package in ("builtins", "types", "collections", "numpy", "pandas")
    if module in _CONSTANT_MODULES or (is_standard and kind.__name__ in _CONSTANT_TYPES):
        walk.feed(repr(item))
        if package == "pathlib":
            walk.add_text(str(item))
    elif module == "re" and kind.__name__ == "Pattern":
        walk.descend([item.pattern, int(item.flags)])
    elif module == "random" and kind.__name__ == "Random":
        if item is not vars(sys.modules["random"]).get("_inst") and walk.is_new(item):
            walk.descend([item.getstate()])
    elif package in _UNSEEN_PACKAGES:
        walk.is_seen = False
        walk.add_part(item)
        if package in _DRAWING_PACKAGES:
            # A figure changes with any of its parts.
            walk.add_part(getattr(item, "figure", None) or item)
            walk.sight.is_drawing = True
    elif package == "numpy":
        return _numpy(walk, item)
    elif package == "pandas":
        return _pandas(walk, item)
    else:
        return False
    return True


def _numpy(walk: Walk, item: Any) -> bool:
    numpy = sys.modules["numpy"]
    if type(item) in (numpy.ndarray, numpy.matrix):
        _array(walk, numpy.asarray(item), is_lent=False)
    elif isinstance(item, (numpy.number, numpy.bool_, numpy.character, numpy.datetime64)):
        walk.feed(item.dtype.str)
        walk.feed_bytes(item.tobytes())
    elif isinstance(item, numpy.dtype):
        walk.feed(repr(item))
    elif type(item).__name__ in ("Generator", "RandomState"):
        is_shared = item is vars(sys.modules["numpy.random.mtrand"]).get("_rand")
        if not is_shared and walk.is_new(item):
            is_new_kind = type(item).__name__ == "Generator"
            state = item.bit_generator.state if is_new_kind else item.get_state(legacy=False)
            walk.feed(repr(_as_lists(state)))
    else:
        return False
    return True


def _as_lists(state: Any) -> Any:
    if isinstance(state, dict):
        return {key: _as_lists(part) for key, part in state.items()}
    return state.tolist() if hasattr(state, "tolist") else state


def _array(walk: Walk, array: Any, is_lent: bool | None) -> None:
    """`is_lent` is `None` for the memory of an index, to which nothing writes."""
    numpy = sys.modules["numpy"]
    owner = array
    while isinstance(owner, numpy.ndarray) and owner.base is not None:
        owner = owner.base
    if is_lent is not None:
        walk.add_part(owner, is_lent)
    walk.feed(f"{array.dtype.descr} {array.shape}")
    if array.dtype.hasobject:
        # pandas fills such columns with text, so past the budget no alias is lost among them.
        if is_lent is False or walk.affords(atoms=array.size // 2):
            walk.descend_many(array.flat, array.size)
    elif walk.affords(array.nbytes):
        flat = array.reshape(-1) if array.flags.c_contiguous else array.flat
        step = _CHUNK_BYTES // max(array.itemsize, 1) + 1
        for start in range(0, array.size, step):
            walk.feed_bytes(flat[start : start + step].tobytes())


def _pandas(walk: Walk, item: Any) -> bool:
    pandas = sys.modules["pandas"]
    if type(item) in (pandas.DataFrame, pandas.Series):
        if walk.is_new(item):
            walk.descend(_table(walk, item))
    elif isinstance(item, pandas.MultiIndex):
        for codes in item.codes:
            _array(walk, codes, None)
        walk.descend([*item.names, *item.levels])
    elif isinstance(item, pandas.RangeIndex):
        walk.descend([item.name, item.start, item.stop, item.step])
    elif isinstance(item, pandas.Index):
        walk.descend([item.name, str(getattr(item, "freq", None))])
        _column(walk, item.array, None)
    elif isinstance(item, pandas.api.extensions.ExtensionArray):
        _column(walk, item, False)
    else:
        return False
    return True


def _table(walk: Walk, table: Any) -> Iterator[object]:
    pandas = sys.modules["pandas"]
    copies_on_write = int(pandas.__version__.partition(".")[0]) >= 3
    is_frame = table.ndim == 2
    yield from (table.index, table.columns if is_frame else table.name, *table.attrs.items())
    for _, column in table.items() if is_frame else [(None, table)]:
        walk.sight.work += 60_000
        _column(walk, column.array, copies_on_write)
        yield None


def _column(walk: Walk, values: Any, is_lent: bool | None) -> None:
    numpy, kind = sys.modules["numpy"], type(values).__name__
    walk.feed(values.dtype.name)
    if kind == "Categorical":
        walk.descend([values.categories, values.ordered])
        _array(walk, values.codes, is_lent)
    elif kind in ("DatetimeArray", "TimedeltaArray", "PeriodArray"):
        _array(walk, values.asi8, is_lent)
    elif kind in ("NumpyExtensionArray", "PandasArray", "StringArray"):
        _array(walk, numpy.asarray(values), is_lent)
    elif kind.startswith("Arrow"):
        # Arrow's memory never changes, but an assignment gives the column new memory.
        walk.add_part(values, bool(is_lent))
        for chunk in values.__arrow_array__().chunks:
            walk.feed(f"{chunk.offset} {len(chunk)}")
            walk.is_seen &= not hasattr(chunk, "dictionary")
            for buffer in chunk.buffers():
                if buffer is not None and walk.affords(buffer.size):
                    walk.feed_bytes(buffer)
    elif kind in ("IntegerArray", "FloatingArray", "BooleanArray"):
        # The public ways to these numbers copy them, which would hide the memory that they share.
        for array in (values._data, values._mask):
            _array(walk, array, is_lent)
    elif kind == "IntervalArray":
        walk.descend([values.left, values.right])
    else:
        walk.is_seen = walk.sight.has_all_parts = False
