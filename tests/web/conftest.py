import json
from contextlib import closing
from dataclasses import fields

import pytest
from pydantic import TypeAdapter

from camara.web.api import as_json
from camara.web.declarations import Done, Operation, Page, Route
from tests.support.portal import site_of
from tests.support.world import World


@pytest.fixture
def site(world):
    with site_of(world) as served:
        yield served


@pytest.fixture(scope="module")
def shared_site(server, tmp_path_factory):
    """For a file whose tests leave each other's records alone."""
    with (
        server.database() as url,
        closing(World(tmp_path_factory.mktemp("shared"), url)) as world,
        site_of(world) as served,
    ):
        yield served


@pytest.fixture(autouse=True)
def _answers_have_their_shapes(monkeypatch):
    """Whatever any test has a route answer must be what OpenAPI says of it."""
    honest = Route.call

    def call(route, visit, values):
        answer = honest(route, visit, values)
        if route.in_api and isinstance(route, Page | Operation):
            data = json.loads(as_json(answer.data if isinstance(answer, Done) else answer).body)
            if file := getattr(answer, "file", None):
                data |= {"file_name": file[0], "file_base64": ""}
            if data and data != {"run": None}:
                assert data.keys() == {each.name for each in fields(route.gives)}, route.name
                TypeAdapter(route.gives).validate_python(data)
        return answer

    monkeypatch.setattr(Route, "call", call)
