# `jupyter nbconvert` reads this, with or without `--config FILE`: see commandline.py.
from nbscribe.hookup import add_hook

add_hook(c)  # type: ignore[name-defined]
