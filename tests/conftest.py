import json
from pathlib import Path

import pytest

pytest_plugins = ["pytest_jupyter.jupyter_server"]


def load_cases(name):
    return json.loads((Path(__file__).parent / "cases" / name).read_text(encoding="utf-8"))


@pytest.fixture
def jp_server_config():
    return {"ServerApp": {"jpserver_extensions": {"nbscribe": True}}}
