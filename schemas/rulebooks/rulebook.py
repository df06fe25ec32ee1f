"""Reading a rulebook file, and finding the values that hold on a day."""

import tomllib
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from schemas.errors import InputError
from schemas.rulebooks.sections import Rules

SHIPPED = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
MAX_BYTES = 1_000_000
MAX_EXTENSIONS = 10

Sections = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Setting:
    """A parameter's value from one day on. An example stands in for the regulator's decision."""

    value: Any
    article: str = ""
    since: date = date.min
    example: bool = False


class Rulebook:
    """Layers of parameters. A later layer's parameter replaces an earlier one's whole history."""

    def __init__(self, source: str, layers: list[Sections]) -> None:
        self.source = source
        self._layers = layers
        self._settings: dict[tuple[str, str], list[Setting]] = {}
        self._articles: dict[str, dict[str, str]] = {}
        for layer in layers:
            for section, parameters in layer.items():
                self._add(section, parameters)
        self._changes = sorted({s.since for history in self._settings.values() for s in history})
        self._rules = [self._resolve(day) for day in self._changes or [date.min]]
        self._check_settlement_days()

    def on(self, day: date) -> Rules:
        return self._rules[bisect_right(self._changes, day, 1) - 1]

    def day_of(self, instant: int) -> date:
        """The delivery day that holds an instant."""
        return self._rules[-1].calendar.day_of(instant)

    def with_values(self, source: str, sections: Sections) -> "Rulebook":
        """This rulebook with some parameters replaced. `source` is named in errors."""
        return Rulebook(source, [*self._layers, sections])

    def examples(self, day: date) -> list[str]:
        """The parameters that hold only an example on that day."""
        return sorted(".".join(name) for name, each in self._in_force(day).items() if each.example)

    def to_toml(self) -> str:
        """The whole rulebook as one file that extends nothing."""
        return self._text

    @cached_property
    def _text(self) -> str:
        sections: dict[str, dict[str, Any]] = {
            s: {"articles": a} for s, a in self._articles.items()
        }
        for (section, name), history in self._settings.items():
            sections[section][name] = [asdict(setting) for setting in history]
        return tomli_w.dumps(sections)

    @staticmethod
    def from_toml(source: str, text: str) -> "Rulebook":
        """What `to_toml` wrote. Parameters that a later release added take the shipped values."""
        try:
            stored = tomllib.loads(text, parse_float=Decimal)
            return load_rulebook("moldova").with_values(source, stored)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source}: not valid TOML: {error}") from None

    def _check_settlement_days(self) -> None:
        """Every interval must fall into exactly one month's settlement."""
        for before, after in pairwise(rules.market for rules in self._rules):
            if before.settlement_days != "national":
                continue
            if (after.settlement_days, after.minutes) != ("national", before.minutes):
                raise InputError(
                    f"{self.source}: once market.settlement_days is national, "
                    "neither it nor market.minutes can change"
                )

    def _in_force(self, day: date) -> dict[tuple[str, str], Setting]:
        return {
            name: next((each for each in reversed(history) if each.since <= day), history[0])
            for name, history in self._settings.items()
        }

    def _add(self, section: str, parameters: Mapping[str, Any]) -> None:
        if not isinstance(parameters, Mapping):
            raise InputError(f"{self.source}: expected [{section}] to be a section")
        articles = self._articles.setdefault(section, {})
        for name, written in parameters.items():
            if name == "articles" and isinstance(written, Mapping):
                # A layer with its own default cites another regulation throughout.
                self._articles[section] = {**({} if "default" in written else articles), **written}
            else:
                self._settings[section, name] = self._history(f"{section}.{name}", written)

    def _history(self, name: str, written: Any) -> list[Setting]:
        dated = isinstance(written, list) and written and all(isinstance(w, dict) for w in written)
        if not dated and not isinstance(written, dict):
            return [Setting(written)]
        try:
            history = [Setting(**each) for each in (written if dated else [written])]
            if any(type(each.since) is not date for each in history):
                raise TypeError
        except TypeError:
            raise InputError(
                f"{self.source}, {name}: expected a value and at most an article, "
                f"a date `since` and `example`, got {written}"
            ) from None
        return sorted(history, key=lambda each: each.since)

    def _resolve(self, day: date) -> Rules:
        sections: dict[str, dict[str, Any]] = {
            section: {"articles": articles} for section, articles in self._articles.items()
        }
        for (section, name), setting in self._in_force(day).items():
            sections[section][name] = setting.value
        try:
            rules = Rules.model_validate(sections)
        except ValidationError as error:
            problems = (self._describe(problem) for problem in error.errors())
            raise InputError("\n".join(problems)) from None
        for _, each in rules:
            each.articles.update({code: rules.market.cite(a) for code, a in each.articles.items()})
        return rules

    def _describe(self, problem: Mapping[str, Any]) -> str:
        where = f"{self.source}, {'.'.join(map(str, problem['loc']))}"
        if problem["type"] == "missing":
            return f"{where}: is missing"
        if problem["type"] == "extra_forbidden":
            return f"{where}: there is no such parameter"
        return (
            f"{where}, value '{problem['input']}': {problem['msg'].removeprefix('Value error, ')}"
        )


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file whose decimals stay exact."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: expected at most {MAX_BYTES:,} bytes")
        content = path.read_bytes()
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return tomllib.loads(
            content.decode("utf-16" if utf16 else "utf-8-sig"), parse_float=Decimal
        )
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def load_rulebook(name: str) -> Rulebook:
    """A shipped rulebook by name, or a file by its path. A file may extend either."""
    return Rulebook(name, [sections for _, sections in _files_of(name)])


def _files_of(name: str) -> list[tuple[str, Sections]]:
    """Each file's name and sections, from the one that extends nothing to the one named."""
    files: list[tuple[str, Sections]] = []
    wanted: str | None = name
    folder = Path()
    while wanted is not None:
        path = SHIPPED.get(wanted, folder / wanted)
        if not path.is_file():
            raise InputError(f"expected the rules {', '.join(SHIPPED)} or a file, got {wanted!r}")
        if len(files) == MAX_EXTENSIONS:
            raise InputError(f"{name}: `extends` goes more than {MAX_EXTENSIONS} files deep")
        sections = read_toml(path)
        files.insert(0, (wanted, sections))
        wanted = str(sections.pop("extends")) if "extends" in sections else None
        folder = path.parent
    return files
