"""A route for each published data set, and one for the regulator's report."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from aiohttp import web

from infra.access.holders import EVERYONE, OVERSEERS
from infra.portal.refusal import RefusalError
from infra.portal.routing import Call, Route, as_file
from schemas.files.sheets import CSV, as_csv
from services.publication import balancing, exchange, monitoring, system
from services.publication.dataset import Dataset, Edition

PUBLIC = (*exchange.DATASETS, *system.DATASETS, *balancing.DATASETS, *monitoring.DATASETS)


def routes() -> Iterator[Route]:
    summary = "The data sets, with their articles, formats and times of release."
    yield Route("GET", "/api/publications", _list, EVERYONE, summary, "publication")
    for each in (*PUBLIC, monitoring.REGULATORS_REPORT):
        yield Route(
            "GET",
            _path(each),
            partial(_edition, each),
            EVERYONE if each in PUBLIC else OVERSEERS,
            f"{each.title}, {each.release.words}.",
            "publication",
            {"format": ", ".join(_formats(each))},
        )


def _path(dataset: Dataset) -> str:
    return f"/api/publications/{dataset.name}/{{{dataset.per}}}"


def _formats(dataset: Dataset) -> list[str]:
    return ["json", "csv", *(["xml"] if dataset.xml else [])]


def _about(call: Call, dataset: Dataset) -> dict[str, object]:
    market = call.portal.rulebook.on(date.max).market
    article = market.cite(f"ANRE 283/2020, point {dataset.point}")
    return {"name": dataset.name, "title": dataset.title, "article": article}


def _list(call: Call) -> list[dict[str, object]]:
    return [
        _about(call, each)
        | {"per": each.per, "released": each.release.words, "path": _path(each)}
        | {"formats": _formats(each)}
        for each in PUBLIC
    ]


def _edition(dataset: Dataset, call: Call) -> dict[str, object] | web.Response:
    portal, form = call.portal, call.choice("format", *_formats(dataset))
    period = str(call.day()) if dataset.per == "day" else call.month()
    edition = Edition(portal.mirror, portal.rulebook, period, portal.now)
    name = f"{dataset.name}-{period}.{form}"
    if form == "xml" and (document := dataset.document(edition)):
        return as_file(document, name, "application/xml")
    if not (rows := dataset.rows(edition)):
        reason = f"{period} has no {dataset.name} yet; they are released {dataset.release.words}"
        raise RefusalError(404, "not-released", reason)
    if form == "csv":
        columns = list(dict.fromkeys(column for row in rows for column in row))
        return as_file(as_csv([columns, *([*map(row.get, columns)] for row in rows)]), name, CSV)
    currency = edition.rules.market.currency
    if dataset.name == "day-ahead-curves":
        currency = edition.rules.day_ahead.auction_currency or currency
    return _about(call, dataset) | {"period": period, "currency": currency, "rows": rows}
