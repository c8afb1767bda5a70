"""Makes an experiment of each treatment of a trial."""

import datetime
from collections.abc import Iterable

import attrs

from cropweave.compose.composition import Composition
from cropweave.compose.plan import make_plan
from cropweave.compose.settings import Use
from cropweave.compose.wiring import Wiring
from cropweave.declare import standard_inputs
from cropweave.errors import InputError, join_words, warn
from cropweave.experiment.build import as_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.management import Management
from cropweave.inputs.measurements import Profile
from cropweave.inputs.trial import Treatment, Trial
from cropweave.inputs.trial_tables import Profiles

Labels = Iterable[str | int] | str | int

_MOST_DAYS_FROM_SOWING = 180
"""Anything further from it is likely to have the wrong year."""


def take_model(model: Composition | Experiment) -> Experiment:
    """What is to be held against a trial. Of an experiment only the model counts."""
    experiment = as_experiment(model)
    if experiment != Experiment(experiment.model, files=experiment.files):
        source = experiment.files[0] if experiment.files else "the experiment"
        warn(f"Only the model of {source} is used. The trial gives the weather, the soil and the management.")
    return experiment


def check_labels(trial: Trial, treatments: Labels | None) -> list[str]:
    """By default, those of all the treatments."""
    if treatments is None:
        treatments = trial.treatments
    elif isinstance(treatments, str | int):
        treatments = [treatments]
    labels = list(dict.fromkeys(str(label).strip() for label in treatments))
    if unknown := [label for label in labels if label not in trial.treatments]:
        raise InputError(f"The trial has no treatment '{unknown[0]}'. It has: {', '.join(trial.treatments)}.")
    return labels


def sowing_of(treatment: Treatment) -> datetime.date:
    assert isinstance(treatment.management.sowing, datetime.date)
    return treatment.management.sowing


def make_experiment(model: Composition, trial: Trial, label: str) -> Experiment:
    """A treatment, starting from the soil as it was measured."""
    treatment = trial.treatments[label]
    sowing = sowing_of(treatment)
    wiring = make_plan(model)[0].wiring
    unread = []
    for form, profiles in treatment.soil_nitrogen.items():
        name = standard_inputs.INITIAL_SOIL_NITROGEN[form].name
        if name in wiring.wires:
            model = _offer_starting_profile(model, name, profiles, sowing)
        else:
            unread.append(form)
    if unread:
        warn(f"The model does not read the soil's measured {join_words(unread)}.")
    if treatment.soil_water:
        model = _offer_soil_water(model, wiring, treatment.soil_water, sowing)
    return Experiment(model, trial.weather, soil=trial.soil, management=_manage_from_sowing(treatment))


def _offer_soil_water(model: Composition, wiring: Wiring, profiles: Profiles, sowing: datetime.date) -> Composition:
    """A model that keeps water by layer is set to each profile. Another may at least start from one."""
    state = standard_inputs.SOIL_WATER_CONTENT.name
    initial = standard_inputs.INITIAL_SOIL_WATER_CONTENT.name
    if state in wiring.wires and wiring.wires[state].is_state:
        for date, profile in profiles.items():
            if date > sowing:
                model = model.offer(Use.STATE, {state: profile}, date)
        return model.offer(Use.STATE, {state: _profile_at(sowing, profiles)})
    if initial in wiring.wires:
        return _offer_starting_profile(model, initial, profiles, sowing)
    warn(f"The model has no state {state}, so the measured soil water is not used.")
    return model


def _offer_starting_profile(model: Composition, name: str, profiles: Profiles, sowing: datetime.date) -> Composition:
    if len(profiles) > 1:
        warn(f"The model takes one profile of {name}, so those of other dates are not used.")
    return model.offer(Use.SET, {name: _profile_at(sowing, profiles)})


def _profile_at(sowing: datetime.date, profiles: Profiles) -> Profile:
    """The last that was measured by then, or else the first one after."""
    date = max((date for date in profiles if date <= sowing), default=min(profiles))
    if abs((date - sowing).days) > _MOST_DAYS_FROM_SOWING:
        warn(f"The soil starts as it was measured on {date}, although the sowing is on {sowing}. Check the year.")
    return profiles[date]


def _manage_from_sowing(treatment: Treatment) -> Management:
    """A run starts at sowing, so the fertiliser of the seedbed is given then."""
    sowing = sowing_of(treatment)
    doses = []
    for day, amount in treatment.management.dated("fertiliser"):
        assert isinstance(day, datetime.date)
        if (sowing - day).days > _MOST_DAYS_FROM_SOWING:
            warn(f"The fertiliser of {day} is given at the sowing, on {sowing}. Check the year.")
        doses.append((max(day, sowing), amount))
    return attrs.evolve(treatment.management, fertiliser=doses)
