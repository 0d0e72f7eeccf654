"""Each route's description in OpenAPI, from the same declarations that serve it."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import TypeAdapter

from camara import __version__
from camara.web.answers import CODES
from camara.web.api import PAGING
from camara.web.columns import column
from camara.web.declarations import API, Download, Listing, Operation, Route
from camara.web.parameters import Parameter

Schema = dict[str, Any]

_REFERENCE = "#/components/schemas/{model}"

_TEXT: Schema = {"type": "string"}
_FILE = _TEXT | {"format": "binary"}
_OF_WIDGET: dict[str, Schema] = {
    "checkbox": {"type": "boolean"},
    "integer": {"type": "integer", "minimum": 0},
    "date": _TEXT | {"format": "date"},
    "decimal": _TEXT | {"examples": ["1234.50"]},
    "file": _FILE,
    "files": {"type": "array", "items": _FILE},
}
_OF_COLUMN = {"boolean": ["boolean"], "integer": ["integer"], "count": ["integer"]}
_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "required": True,
    "description": "New for each write. Sent again, it gives the first answer and does nothing.",
    "schema": _TEXT | {"minLength": 8, "maxLength": 200},
}


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


_ERROR = _object(
    error=_object(code={"enum": CODES}, message=_TEXT, faults=_array(_object(problem=_TEXT)))
)


def document(routes: Iterable[Route]) -> Schema:
    served = [each for each in routes if each.in_api]
    given, shared = TypeAdapter.json_schemas(
        [(each.name, "serialization", TypeAdapter(each.gives)) for each in served if each.gives],
        ref_template=_REFERENCE,
    )
    schemas = shared["$defs"] | {"Error": _ERROR}
    shapes = {name: schemas[each["$ref"].rpartition("/")[2]] for (name, _), each in given.items()}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Cámara", "version": __version__},
        "paths": {
            API + each.path: {
                "post" if isinstance(each, Operation) else "get": _described(each, shapes)
            }
            for each in served
        },
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "schemas": schemas,
        },
    }


def _described(route: Route, shapes: Mapping[str, Schema]) -> Schema:
    in_path = [each for each in route.parameters if each.name in route.path_names]
    parameters = [_parameter(each, "path") for each in in_path]
    roles = "anyone" if route.rule.public else ", ".join(sorted(route.rule.roles))
    found: Schema = {
        "operationId": route.name,
        "summary": route.title,
        "description": f"{route.description} For: {roles}.".strip(),
        "tags": [route.function.__module__.rpartition(".")[2]],
        "security": [] if route.rule.public else [{"token": []}],
        "responses": {
            "200": {"description": "Done", "content": _answer(route, shapes)},
            "default": {
                "description": "An error",
                "content": _json({"$ref": _REFERENCE.format(model="Error")}),
            },
        },
    }
    if isinstance(route, Operation):
        return found | {"parameters": [*parameters, _KEY], "requestBody": _body(route)}
    query = {p.name: p for p in (*route.fields, *(PAGING if isinstance(route, Listing) else ()))}
    return found | {"parameters": parameters + [_parameter(p, "query") for p in query.values()]}


def _answer(route: Route, shapes: Mapping[str, Schema]) -> Schema:
    if isinstance(route, Download):
        return {"*/*": {"schema": _FILE}}
    if isinstance(route, Operation):
        answer = _object(message=_TEXT, warnings=_array(_TEXT), failed={"type": "boolean"})
        answer["properties"] |= shapes.get(route.name, {}).get("properties", {})
        return _json(answer)
    if not isinstance(route, Listing):
        return _json(shapes[route.name])
    row = _object(**{name: _cell(name) for name in route.columns.split()})
    return _json(_object(items=_array(row), totals=_array(row), next={"type": ["integer", "null"]}))


def _cell(name: str) -> Schema:
    known = column(name)
    return {"type": [*_OF_COLUMN.get(known.kind, ["string"]), "null"], "title": known.labels["en"]}


def _body(operation: Operation) -> Schema:
    schema = _object(**{each.name: _schema(each) for each in operation.fields})
    schema["required"] = [each.name for each in operation.fields if each.required]
    kind = "multipart/form-data" if operation.takes_files else "application/json"
    content = {kind: {"schema": schema | {"additionalProperties": False}}}
    return {"required": bool(schema["required"]), "content": content}


def _parameter(parameter: Parameter, place: str) -> Schema:
    name, required = parameter.name, parameter.required
    return {"name": name, "in": place, "required": required, "schema": _schema(parameter)}


def _schema(parameter: Parameter) -> Schema:
    ask = parameter.ask
    schema = (_TEXT if ask.is_secret else _OF_WIDGET.get(ask.widget, _TEXT)) | {"title": ask.label}
    if ask.choices:
        schema["enum"] = list(ask.choices)
    return schema | ({"description": ask.hint} if ask.hint else {})


def _json(schema: Schema) -> Schema:
    return {"application/json": {"schema": schema}}
