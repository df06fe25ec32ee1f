"""The OpenAPI document, from the routes."""

import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from pydantic.json_schema import models_json_schema

from infra.access.holders import Clearance
from infra.portal import limits
from infra.portal.routing import JSON, Route
from schemas.avro.descriptions import describe, records_in
from schemas.messages.base import Answer, Record

Document = dict[str, Any]

_TEXT, _INTEGER, _BOOLEAN = {"type": "string"}, {"type": "integer"}, {"type": "boolean"}
_REFUSAL = {
    "type": "object",
    "required": ["accepted", "code", "reason"],
    "properties": {
        "accepted": {"const": False},
        "code": _TEXT,
        "reason": _TEXT,
        "errors": {"type": "array", "items": _TEXT},
    },
}
_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "schema": _TEXT,
    "description": "The submission's id. For 7 days, the same id repeats its answer and no more.",
}
_ABOUT = (
    "Prices are in cents per MWh, money in cents, power in kW, energy in Wh, and instants in "
    f"milliseconds since 1970. {limits.STATEMENT}"
)


def openapi(routes: Sequence[Route]) -> Document:
    taken = [route.takes for route in routes if isinstance(route.takes, type)]
    models: dict[type[Record], None] = dict.fromkeys(
        [Answer, *taken, *(model for route in routes for model in route.gives)]
    )
    found, defined = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/components/schemas/{model}"
    )
    references = {model: found[model, "validation"] for model in models}
    schemas = defined["$defs"]
    for name, record in records_in(*models).items():
        for field, schema in schemas[name]["properties"].items():
            description = describe(record, field)
            schema["description"] = str(description)
            if description.example is not None:
                schema["examples"] = [description.example]
    for model in taken:
        schema = schemas[references[model]["$ref"].rpartition("/")[2]]
        schema["required"].remove("submission_id")
        for name in ("sender", "received_ms"):
            schema["properties"][name]["readOnly"] = True
    paths: Document = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, references)
    return {
        "openapi": "3.1.0",
        "info": {"title": "wattbus", "version": version("wattbus"), "description": _ABOUT},
        "paths": paths,
        "components": {
            "schemas": {**schemas, "Refusal": _REFUSAL},
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(route: Route, references: dict[type[Record], Document]) -> Document:
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": _TEXT}
        for name in re.findall(r"{(\w+)}", route.path)
    ] + [
        {"name": name, "in": "query", "description": about, "schema": _TEXT}
        for name, about in route.parameters.items()
    ]
    page = _page([(model.__name__, references[model]) for model in route.gives])
    responses = {
        "200": _response("Done.", page if route.gives else {}, route.media_type),
        "default": _response("Refused.", {"$ref": "#/components/schemas/Refusal"}),
    }
    operation: Document = {
        "operationId": "-".join([route.method.lower(), *re.findall(r"[a-z]+", route.path)]),
        "summary": route.summary,
        "tags": [route.tag],
        "x-roles": sorted(route.allowed),
        "security": [*([{}] if Clearance.PUBLIC in route.allowed else []), {"token": []}],
        "parameters": parameters,
        "responses": responses,
    }
    if isinstance(route.takes, str):
        operation["requestBody"] = {"required": True, "content": {route.takes: {}}}
    elif route.takes:
        body = {JSON: {"schema": references[route.takes]}}
        operation["requestBody"] = {"required": True, "content": body}
        responses["200"] = _response("Accepted, and committed on the bus.", references[Answer])
        responses["422"] = _response("Rejected under a rule of the market.", references[Answer])
    if route.takes and Clearance.PUBLIC not in route.allowed:
        parameters.append(_KEY)
    return operation


def _response(description: str, schema: Document, media_type: str = JSON) -> Document:
    return {"description": description, "content": {media_type: {"schema": schema}}}


def _page(messages: list[tuple[str, Document]]) -> Document:
    items = [
        {"properties": {"offset": _INTEGER, "type": {"const": name}, "message": reference}}
        for name, reference in messages
    ]
    listed = {"type": "array", "items": {"anyOf": items}}
    return {"type": "object", "properties": {"items": listed, "next": _INTEGER, "more": _BOOLEAN}}
