"""Finding a service's code by its name."""

import importlib
from types import ModuleType


def module_of(name: str) -> ModuleType:
    """Imported only when wanted, so that no service loads another's libraries."""
    return importlib.import_module(f"services.{name.replace('-', '_')}.service")
