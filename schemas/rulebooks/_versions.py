"""A rulebook as the market stores it, and what differs from one version to the next."""

import tomllib
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from schemas.errors import InputError
from schemas.messages.rule_changes import MarketRulebook
from schemas.rulebooks.rulebook import SHIPPED, Rulebook, _files_of, load_rulebook
from schemas.rulebooks.sections import Section

_ARTICLES = "articles"
_Document = dict[str, Any]
_History = list[dict[str, Any]]


def given_text(name: str) -> str:
    """The operator's own files as one, which extends at most a shipped rulebook."""
    load_rulebook(name)
    document: _Document = {}
    for source, sections in _files_of(name):
        if source in SHIPPED:
            document = {"extends": source}
            continue
        for section, parameters in sections.items():
            known = document.setdefault(section, {})
            articles = parameters.get(_ARTICLES, {})
            if "default" not in articles:
                articles = known.get(_ARTICLES, {}) | articles
            known |= {**parameters, _ARTICLES: articles}
    return tomli_w.dumps(document)


def is_same_text(given: str, other: str) -> bool:
    return _parse("", given) == _parse("", other)


def from_given(source: str, given: str) -> Rulebook:
    """The rulebook that a given text makes, on top of the running release's shipped values."""
    sections = _parse(source, given)
    if (base := sections.pop("extends", None)) is None:
        return Rulebook(source, [sections])
    if str(base) not in SHIPPED:
        raise InputError(f"{source}: expected to extend {', '.join(SHIPPED)}, got {base!r}")
    return load_rulebook(base).with_values(source, sections)


def first_version(name: str) -> MarketRulebook:
    text = load_rulebook(name).to_toml()
    source = Path(name).name  # The topic is public, and the machine's folders are not.
    return MarketRulebook(version=1, source=source, given=given_text(name), text=text)


@lru_cache(maxsize=8)
def rulebook_of(stored: MarketRulebook) -> Rulebook:
    """Parameters and articles that a later release added take its shipped values."""
    sections = _parse(stored.source, stored.text)
    if (base := _parse(stored.source, stored.given).get("extends")) is None:
        return Rulebook(stored.source, [sections])
    shipped = load_rulebook(base)
    for section, parameters in _spelled_out(shipped).items():
        known = sections.setdefault(section, {})
        known[_ARTICLES] = parameters[_ARTICLES] | known.get(_ARTICLES, {})
    # Months that were billed by trading days stay so, until the operator changes the rule.
    sections["market"].setdefault("settlement_days", "trading")
    return shipped.with_values(stored.source, sections)


def changed_parameters(old: Rulebook, new: Rulebook, since: date = date.min) -> tuple[str, ...]:
    """Those whose values differ on some day from `since` on, as section.name."""
    before, after = _histories(old), _histories(new)
    return tuple(
        ".".join(name)
        for name in sorted(before.keys() | after.keys())
        if _values_from(before.get(name), since) != _values_from(after.get(name), since)
    )


def days_of_change(rulebook: Rulebook, since: date) -> list[date]:
    """The day `since`, and each later day from which some value holds."""
    days = {each["since"] for history in _histories(rulebook).values() for each in history}
    return [since, *sorted(day for day in days if day > since)]


def changes_in_words(old: Rulebook, new: Rulebook, since: date) -> list[str]:
    """A line for each parameter that differs from that day on, with its old and new values."""
    before, after = _histories(old), _histories(new)

    def words(history: _History | None) -> str:
        steps = _values_from(history, since)
        return ", ".join(f"{value}{f' from {day}' * (day > since)}" for day, value in steps)

    return [
        f"{'.'.join(name)}: {words(before.get(name)) or 'unset'} -> {words(after[name])}"
        for name in sorted(after)
        if _values_from(before.get(name), since) != _values_from(after[name], since)
    ]


def have_same_values(one: Section, other: Section) -> bool:
    """Whatever articles they cite."""
    return vars(one) | {_ARTICLES: None} == vars(other) | {_ARTICLES: None}


def spliced(old: Rulebook, new: Rulebook, since: date) -> str:
    """The text of a rulebook that is the old one before a day, and the new one from it on."""
    document, before = _spelled_out(new), _histories(old)
    if missing := sorted(map(".".join, before.keys() - _histories(new).keys())):
        raise InputError(f"{new.source}: expected values for {', '.join(missing)}")
    for (section, name), history in before.items():
        later = _settings_from(document[section][name], since)
        if later != _settings_from(history, since):
            first = history[0] | {"since": date.min}
            history = [first, *(each for each in history[1:] if each["since"] < since), *later]
        document[section][name] = history
    return tomli_w.dumps(document)


def _parse(source: str, text: str) -> _Document:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid TOML: {error}") from None


def _spelled_out(rulebook: Rulebook) -> _Document:
    return _parse(rulebook.source, rulebook.to_toml())


def _histories(rulebook: Rulebook) -> dict[tuple[str, str], _History]:
    return {
        (section, name): history
        for section, parameters in _spelled_out(rulebook).items()
        for name, history in parameters.items()
        if name != _ARTICLES
    }


def _settings_from(history: _History, since: date) -> _History:
    in_force = next((each for each in reversed(history) if each["since"] <= since), history[0])
    later = [each for each in history if each["since"] > since and each is not in_force]
    return [in_force | {"since": since}, *later]


def _values_from(history: _History | None, since: date) -> list[tuple[date, object]]:
    """Each day on which the value changes, with the value."""
    steps: list[tuple[date, object]] = []
    for setting in _settings_from(history, since) if history else ():
        if not steps or steps[-1][1] != setting["value"]:
            steps.append((setting["since"], setting["value"]))
    return steps
