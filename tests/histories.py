"""What the tests of the history routes share. Importing a fixture makes it the module's own."""

import json

import pytest
from nbformat.v4 import new_code_cell, new_notebook
from tornado.httpclient import HTTPClientError

POLICY = {"version": 1, "max_count": 100, "max_days": 90, "max_megabytes": 500, "outputs": True}


@pytest.fixture
def manager(jp_serverapp):
    jp_serverapp.contents_manager.delete_to_trash = False
    return jp_serverapp.contents_manager


@pytest.fixture
def write(jp_root_dir):
    def write(source, path="a.ipynb"):
        # Not as Jupyter would write it, so that only a copy of the bytes is equal.
        text = json.dumps(new_notebook(cells=[new_code_cell(source)]), indent=3) + "\r\n"
        (jp_root_dir / path).parent.mkdir(exist_ok=True)
        (jp_root_dir / path).write_bytes(text.encode())
        return text.encode()

    return write


@pytest.fixture
def call(jp_fetch):
    async def call(method, path="a.ipynb", route="history", params=None, **body):
        payload = json.dumps(body) if method[0] == "P" else None
        response = await jp_fetch(
            "nbscribe", route, path, method=method, body=payload, params=params
        )
        return json.loads(response.body or "null")

    return call


@pytest.fixture
def sources(call):
    async def sources(path="a.ipynb"):
        return [
            (await call("GET", path, params={"id": version["id"]}))["cells"][0]["source"]
            for version in (await call("GET", path))["versions"]
        ]

    return sources


async def refusal(request):
    with pytest.raises(HTTPClientError) as caught:
        await request
    return f"{caught.value.code} {json.loads(caught.value.response.body)['message']}"
