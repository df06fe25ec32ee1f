"""The groups of `wattbus --help`, by who uses the commands."""

from typing import Any

from typer.core import TyperGroup

_GROUPS = {
    "To try it out": "demo sandbox",
    "For participants": """submit template orders show explain invoices invoice notes
        compare check-imbalance token""",
    "For the market and transmission operators": """register credentials revoke void need
        start-run approvals rulebook parked retry-parked""",
    "For those who run the servers": """up run provision health confirm-clock backup restore
        archive export-schemas""",
    "For auditors and developers": "audit simulate faults",
}
_OTHERS = "For analysts, from files"
_GROUP_OF = {name: title for title, names in _GROUPS.items() for name in names.split()}


class ByUser(TyperGroup):
    """Lists the commands in --help by who uses them. One in no group is listed for analysts."""

    def list_commands(self, ctx: Any) -> list[str]:
        others = [name for name in self.commands if name not in _GROUP_OF]
        return [*(name for name in _GROUP_OF if name in self.commands), *others]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        for name, command in self.commands.items():
            vars(command)["rich_help_panel"] = _GROUP_OF.get(name, _OTHERS)
        super().format_help(ctx, formatter)
