"""A command is the same whether typer prepares it alone or with all the others."""

import pytest
from typer.main import get_command

from infra.cli import app
from infra.commands._narrowing import narrowed

WHOLE = get_command(app).commands


@pytest.mark.parametrize("name", ["clear", "check-imbalance", "submit"])
def test_only_the_named_command_is_prepared(name):
    assert list(get_command(narrowed(app, [name, "--help"])).commands) == [name]


def test_each_name_leads_to_the_command_that_has_it():
    for name, command in WHOLE.items():
        found = get_command(narrowed(app, [name])).commands[name]
        assert found.help == command.help
        assert [each.opts for each in found.params] == [each.opts for each in command.params]


@pytest.mark.parametrize("arguments", [[], ["--help"], ["claer"], ["--version", "clear"]])
def test_help_and_a_misspelt_name_see_every_command(arguments):
    assert get_command(narrowed(app, arguments)).commands.keys() == WHOLE.keys()
