"""The pages on the command line and the Python interface."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import cropweave as cw
from cropweave_reference import surface
from cropweave_reference.markdown import page, prose, table

_PROMISE = """\
Python interface
================

After ``import cropweave as cw``, each name here is ``cw.NAME``. **Only what this page lists is promised** to stay in
later releases. Other attributes, and the modules inside the packages, may change. A class that is shown without
parameters is given to you by a function.

.. py:module:: cropweave
"""
# Instances have no docstring of their own.
_VALUES = {
    "SOIL_LAYER": f"The :py:class:`Dimension` of arrays over the soil. It holds {cw.SOIL_LAYER.capacity} layers.",
    "hookimpl": "A decorator that marks a function of a plugin as one of the hooks_.",
}


def pages() -> dict[str, str]:
    return {"commands.md": page("Command line", *_commands()), "python.rst": "\n".join(_python())}


def _commands() -> Iterator[str]:
    for words, command in surface.commands().items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        usage = ["COMMAND"] if hasattr(command, "commands") else map(_usage, arguments)
        yield f"## {words}"
        yield f"```console\n{' '.join([words, *usage, '[FLAGS]'])}\n```"
        yield from map(prose, inspect.cleandoc(command.help).split("\n\n"))
        panels: dict[str, list[list[str]]] = {}
        for each in command.params:
            panel = "Argument" if each in arguments else f"{each.rich_help_panel or 'General'} flag"
            panels.setdefault(panel, []).append([f"`{_usage(each)}`", _help(each)])
        yield from (table([panel, "Meaning"], rows) for panel, rows in panels.items())


def _usage(parameter: Any) -> str:
    value = parameter.metavar or "|".join(surface.choices_of(parameter)) or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value if parameter.required else f"[{value}]"
    return ", ".join([*parameter.opts, *parameter.secondary_opts]) + ("" if parameter.is_flag else f" {value}")


def _help(parameter: Any) -> str:
    facts = [prose(parameter.help or "").replace("--", r"\-\-")]
    if parameter.param_type_name == "option":
        facts += ["Required."] * parameter.required + ["May be repeated."] * parameter.multiple
    if parameter.default not in (None, False, ""):
        facts.append(f"Default: `{parameter.default}`.")
    return " ".join(facts)


def _python() -> Iterator[str]:
    yield _PROMISE
    for title, names in surface.SECTIONS.items():
        yield f"{title}\n{'-' * len(title)}\n"
        for name in names:
            yield from _entry(name)
    yield "Hooks\n-----\n\nA :doc:`plugin </plugins>` defines any of these functions, marked with ``@cw.hookimpl``.\n"
    for name, hook in surface.HOOKS.items():
        yield f".. py:function:: {name}{surface.signature_of(hook)}\n   :module:\n\n   {hook.__doc__}\n"


def _entry(name: str) -> Iterator[str]:
    thing, members = surface.find(name), surface.MEMBERS[name]
    if name in _VALUES:
        yield f".. py:data:: {name}\n\n   {_VALUES[name]}\n"
    elif not inspect.isclass(thing):
        yield f".. autofunction:: cropweave.{name}{_signature(thing)}\n"
        if "." in name:
            yield "   Import it with ``from cropweave.{} import {}``.\n".format(*name.split("."))
    else:
        kind = "exception" if issubclass(thing, Exception) else "class"
        yield f".. auto{kind}:: {name}{surface.signature_of(thing) if '__init__' in members else '()'}\n"
        for member in members:
            found = inspect.getattr_static(thing, member, None)
            if not inspect.isfunction(found):
                yield f"   .. auto{'property' if isinstance(found, property) else 'attribute'}:: {member}\n"
            elif member != "__init__":
                yield f"   .. automethod:: {member}{_signature(found)}\n"


def _signature(function: Any) -> str:
    """With what it gives, if that is one of our classes or a table."""
    given = function.__annotations__.get("return")
    name = re.sub(r"^\w+\.", "", given) if isinstance(given, str) else getattr(given, "__name__", "")
    is_telling = name in (*cw.__all__, "DataFrame", "Dataset", "Figure")
    return surface.signature_of(function) + f" -> {name}" * is_telling
