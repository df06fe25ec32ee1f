"""/docs: the OpenAPI and AsyncAPI documents as one page, with no script and no other host."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from html import escape

from infra.portal.openapi import Document

_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>wattbus reference</title>
<link rel="icon" href="static/icon.svg"><link rel="stylesheet" href="static/reference.css">
</head><body>"""
_PARTS = {"routes": "HTTP routes", "topics": "Kafka topics", "messages": "Messages"}
_LIMITS = {
    "minimum": "from",
    "exclusiveMinimum": "above",
    "maximum": "up to",
    "exclusiveMaximum": "below",
    "maxLength": "length up to",
    "maxItems": "items up to",
}


def reference_page(openapi: Document, asyncapi: Document) -> str:
    routes: defaultdict[str, list[str]] = defaultdict(list)
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            routes[operation["tags"][0]].append(_route(method.upper(), path, operation))
    schemas = dict(sorted(openapi["components"]["schemas"].items()))
    contents = {
        "routes": [(f"tag-{tag}", tag) for tag in routes],
        "topics": [(f"topic-{name}", name) for name in asyncapi["channels"]],
        "messages": [(name, name) for name in schemas],
    }
    menu = (
        f"<details{' open' * (part == 'routes')}><summary>{title}</summary>"
        f"{''.join(_link(*entry) for entry in contents[part])}</details>"
        for part, title in _PARTS.items()
    )
    return "\n".join(
        [
            f'{_HEAD}<nav><a href="./">Dashboard</a>{"".join(menu)}</nav><main>',
            f"<h1>wattbus {escape(openapi['info']['version'])}</h1>",
            f"<p>{_prose(openapi['info']['description'])}</p>",
            "<p>Send a token as <code>Authorization: Bearer TOKEN</code>. For tools, there are "
            '<a href="openapi.json">openapi.json</a> and '
            '<a href="asyncapi.json">asyncapi.json</a>.</p>',
            f"<h2>{_PARTS['routes']}</h2>",
            *(f'<h3 id="tag-{tag}">{tag}</h3>{"".join(each)}' for tag, each in routes.items()),
            f"<h2>{_PARTS['topics']}</h2><p>{_prose(asyncapi['info']['description'])}</p>",
            *(_topic(name, channel) for name, channel in asyncapi["channels"].items()),
            f"<h2>{_PARTS['messages']}</h2>",
            *(_schema(name, schema) for name, schema in schemas.items()),
            "</main></body></html>",
        ]
    )


def _route(method: str, path: str, operation: Document) -> str:
    facts = [f"For {_roles(operation['x-roles'])}."]
    if taken := _mentioned(operation.get("requestBody")):
        facts.append(f"Takes {taken}.")
    if given := _mentioned(operation["responses"]["200"]):
        facts.append(f"Gives {given}.")
    rows = [
        (_code(each["name"]), each["in"], _prose(each["description"]))
        for each in operation["parameters"]
        if "description" in each
    ]
    return (
        f"<details><summary>{_code(f'{method} {path}')} {_prose(operation['summary'])}</summary>"
        f"<p>{' '.join(facts)}</p>{_table(('Parameter', 'In', 'Meaning'), rows)}</details>"
    )


def _topic(name: str, channel: Document) -> str:
    return (
        f'<section id="topic-{escape(name)}"><h3>{_code(channel["address"])}</h3>'
        f"<p>{_prose(channel['description'])} For {_roles(channel['x-roles'])}.</p>"
        f"<p>{_mentioned(channel['messages'])}</p></section>"
    )


def _schema(name: str, schema: Document) -> str:
    required = schema.get("required", ())
    rows = [
        (
            _code(field) + " <b>*</b>" * (field in required),
            ", ".join(_type_words(about)),
            _prose(about.get("description", "")),
        )
        for field, about in schema.get("properties", {}).items()
    ]
    values = ", ".join(map(_code, schema.get("enum", ())))
    return (
        f'<section id="{name}"><h3>{name}</h3><p>{_prose(schema.get("description", ""))}</p>'
        f"{values}{_table(('Field; * is required', 'Type', 'Meaning'), rows)}</section>"
    )


def _type_words(schema: Document) -> Iterator[str]:
    if "$ref" in schema:
        yield _mentioned(schema["$ref"])
    elif "anyOf" in schema:
        yield " or ".join(", ".join(_type_words(each)) for each in schema["anyOf"])
    elif "items" in schema:
        yield f"list of {', '.join(_type_words(schema['items']))}"
    else:
        yield schema.get("format") or schema.get("type", "")
    for key, words in _LIMITS.items():
        if isinstance(schema.get(key), int):
            yield f"{words} {schema[key]:,}"
    if "default" in schema:
        yield f"default {_code(json.dumps(schema['default']))}"


def _mentioned(part: object) -> str:
    """Links to the messages that part of a document refers to."""
    names = re.findall(r"#/components/\w+/(\w+)", json.dumps(part))
    return ", ".join(_link(name, name) for name in dict.fromkeys(names))


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    return body and f"<table><tr><th>{'</th><th>'.join(headings)}</th></tr>{body}</table>"


def _roles(roles: list[str]) -> str:
    return "anyone" if "public" in roles else ", ".join(roles).replace("_", " ")


def _link(anchor: str, text: str) -> str:
    return f'<a href="#{escape(anchor)}">{escape(text)}</a>'


def _code(text: str) -> str:
    return f"<code>{escape(text)}</code>"


def _prose(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
