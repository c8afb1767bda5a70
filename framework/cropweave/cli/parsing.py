"""Turns the text of a command's flags into an experiment, and into other arguments."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cropweave.cli.options import READING, SITE
from cropweave.compose.composition import load
from cropweave.errors import InputError
from cropweave.plugins import registry

if TYPE_CHECKING:
    from cropweave.experiment.experiment import Experiment
    from cropweave.inputs.trial import Trial

_TAKEN_AS_TYPED = (
    "presets",
    "remove",
    "add",
    "parameters",
    "weather",
    "soil",
    "management",
    "treatment",
    "end",
    "days",
    "members",
)
_PAIR_FORMS = {"swap": "PROCESS=STRATEGY", "vary": "NAME=LOW:HIGH:COUNT"}


def load_plugins(paths: Iterable[str] | None) -> None:
    for path in paths or ():
        registry.add_file(Path(path))


def is_experiment_file(model: str) -> bool:
    return model.lower().endswith(".toml")


def load_experiment(model: str, flags: Mapping[str, Any]) -> "Experiment":
    """The experiment that a command's arguments describe. Flags change what an experiment file says."""
    from cropweave.experiment.build import apply_overrides, read_experiment_with
    from cropweave.experiment.experiment import Experiment
    from cropweave.experiment.layers import Overrides

    load_plugins(flags.get("plugins"))
    entries = _parse_entries(flags)
    if is_experiment_file(model):
        return read_experiment_with(Path(model), Overrides(entries))
    return apply_overrides(Experiment(load(model)), Overrides(entries))


def load_model_and_trial(model: str, folder: Path, flags: Mapping[str, Any]) -> tuple["Experiment", "Trial"]:
    """The flags on the site and on reading weather are for the trial's weather."""
    from cropweave.inputs.trial import read_trial

    experiment = load_experiment(model, {name: flags[name] for name in flags.keys() - SITE.keys() - READING.keys()})
    site = {name: flags[name] for name in SITE if flags[name] is not None}
    return experiment, read_trial(folder, **site, **parse_reading_options(flags))


def _parse_entries(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags as an experiment file would have them."""
    given = {name: value for name, value in flags.items() if value not in (None, [], ())}
    entries = {key: given[key] for key in _TAKEN_AS_TYPED if key in given}
    for key in ("swap", "shift"):
        if key in given:
            entries[key] = dict(parse_pair(text, key) for text in given[key])
    for key in ("set", "force", "scale", "initial"):
        if key in given:
            entries[key] = dict(_parse_setting(text, key) for text in given[key])
    if "set_state" in given:
        entries["set_state"] = _parse_dated_settings(given["set_state"])
    if "sowing" in given:
        sowing = given["sowing"]
        entries["sowing"] = _parse_table(sowing, "sowing") if "=" in sowing else sowing
    for key in ("irrigation", "fertiliser"):
        if key in given:
            entries[key] = [_parse_table(text, key) for text in given[key]]
    entries["vary"] = _parse_distinct_pairs(given.get("vary", ()), "vary")
    entries["site"] = {key: given[key] for key in SITE if key in given}
    entries["read_weather"] = parse_reading_options(flags)
    return entries


def parse_reading_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read_weather` that a command's flags give."""
    options = {name: flags[name] for name in READING if flags.get(name)}
    if "radiation_coefficients" in options:
        options["radiation_coefficients"] = options["radiation_coefficients"].split(",")
    if "columns" in options:
        options["columns"] = dict(parse_pair(text, "column") for text in options["columns"])
    if "limits" in options:
        limits = [parse_pair(text, "limit") for text in options["limits"]]
        options["limits"] = {name: ends.split(":") for name, ends in limits}
    return options


def parse_pair(text: str, flag: str) -> tuple[str, str]:
    """NAME=VALUE."""
    name, _, value = map(str.strip, text.partition("="))
    if not name or not value:
        form = _PAIR_FORMS.get(flag, "NAME=VALUE")
        raise InputError(f"--{flag} takes {form}, not '{text}'.")
    return name, value


def split_words(texts: Iterable[str] | None) -> list[str]:
    """The items of a flag that may be repeated, or list them with commas."""
    words: list[str] = []
    for text in texts or ():
        words += map(str.strip, text.split(","))
    return words


def parse_bounds(texts: Iterable[str], flag: str) -> dict[str, Any]:
    """NAME=LOW:HIGH, or just NAME."""
    pairs = []
    for word in split_words(texts):
        name, equals, ends = word.partition("=")
        name = name.strip()
        bounds = ends.split(":") if equals else None
        if not name or (bounds and len(bounds) != 2):
            raise InputError(f"--{flag} takes NAME or NAME=LOW:HIGH, unlike that for '{name}'.")
        pairs.append((name, bounds))
    _refuse_repeats([name for name, _ in pairs], flag)
    return dict(pairs)


def parse_weights(texts: Iterable[str] | None) -> dict[str, float]:
    """NAME=WEIGHT, or just NAME."""
    weights = {}
    for word in split_words(texts):
        name, equals, weight = word.partition("=")
        try:
            weights[name.strip()] = float(weight) if equals else 1.0
        except ValueError as error:
            raise InputError(f"--against takes NAME or NAME=WEIGHT, not '{word}'.") from error
    return weights


def parse_treatments(text: str | None) -> list[str] | None:
    if text is None:
        return None
    return [] if text == "none" else text.split(",")


def _parse_setting(text: str, flag: str) -> tuple[str, object]:
    """NAME=VALUE. Unless the value names a file, commas or brackets make a list, and `X:Y,X:Y` a table."""
    from cropweave.inputs.value_files import file_named

    name, value = parse_pair(text, flag)
    if file_named(value, Path()):
        return name, value
    if value.startswith("["):
        try:
            return name, json.loads(value.replace("(", "[").replace(")", "]"))
        except (ValueError, RecursionError) as error:
            raise InputError(f"--{flag} cannot read the list for {name}. Write it as 1,2 or as [1,2].") from error
    if re.match(r"[-+.\d][^,]*:", value):
        return name, [point.split(":") for point in value.split(",")]
    return name, value.split(",") if "," in value else value


def _parse_dated_settings(texts: Iterable[str]) -> dict[str, dict[str, object]]:
    by_date: dict[str, dict[str, object]] = {}
    for text in texts:
        date, colon, setting = text.partition(":")
        if not colon or "=" in date:
            raise InputError(f"--set-state takes DATE:NAME=VALUE, not '{text}'.")
        name, value = _parse_setting(setting, "set-state")
        by_date.setdefault(date, {})[name] = value
    return by_date


def _parse_table(text: str, flag: str) -> dict[str, str]:
    """Such as amount=30,date=06-01."""
    return _parse_distinct_pairs(text.split(","), flag)


def _parse_distinct_pairs(texts: Iterable[str], flag: str) -> dict[str, str]:
    pairs = [parse_pair(text, flag) for text in texts]
    _refuse_repeats([name for name, _ in pairs], flag)
    return dict(pairs)


def _refuse_repeats(names: list[str], flag: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"--{flag} names {name} twice.")
