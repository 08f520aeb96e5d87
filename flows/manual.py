"""Writes the manual's generated pages: python -m flows.manual docs"""

import inspect
import pkgutil
import sys
import textwrap
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

import reliability
from schemas import manual

INTRODUCTION = """# The `reliability` library

The mathematics behind Wearline's figures, on arrays and frames. It reads no file, clock or setting.
What is listed here keeps working in later releases; a name that starts with `_` does not.
This page is generated from the code by `python -m flows.manual docs`.
"""


def pages() -> dict[str, str]:
    modules = public_modules()
    library = [INTRODUCTION, _index(modules), *map(_section, modules)]
    return manual.pages() | {"library.md": "\n".join(library)}


def public_modules() -> list[ModuleType]:
    names = (module.name for module in pkgutil.walk_packages(reliability.__path__, "reliability."))
    return [import_module(name) for name in names if "._" not in name]


def public_members(module: ModuleType) -> Iterator[tuple[str, Callable]]:
    """The functions and classes that the module defines, or lists in `__all__`."""
    for name, member in vars(module).items():
        is_own = (
            name in getattr(module, "__all__", ()) or getattr(member, "__module__", "") == module.__name__
        )
        if is_own and not name.startswith("_") and (inspect.isfunction(member) or inspect.isclass(member)):
            yield name, member


def _index(modules: list[ModuleType]) -> str:
    names = (module.__name__ for module in modules)
    links = (f"[{name.removeprefix('reliability.')}](#{name.replace('.', '')})" for name in names)
    return f"Modules: {', '.join(links)}.\n"


def _section(module: ModuleType) -> str:
    entries = [inspect.getdoc(module) or ""]
    for name, member in public_members(module):
        described = textwrap.indent(inspect.cleandoc(member.__doc__ or ""), "    ")
        entries.append(f"{name}({', '.join(_parameters(member))})\n{described}")
    text = "\n\n".join(entries)
    return f"## {module.__name__}\n\n```text\n{text}\n```\n"


def _parameters(member: Callable) -> Iterator[str]:
    if inspect.isclass(member) and issubclass(member, Exception):
        return
    for name, parameter in inspect.signature(member).parameters.items():
        default = parameter.default
        if default is parameter.empty:
            yield name
        else:
            yield f"{name}={default!r}" if isinstance(default, int | float | str | None) else f"{name}=..."


if __name__ == "__main__":
    for page, content in pages().items():
        Path(sys.argv[1], page).write_text(content, encoding="utf-8")
