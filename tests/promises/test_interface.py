"""The first promise: a program written against a release keeps working."""

import inspect
import json
import re
from pathlib import Path

import pytest
from promises import interface

import flowdsp as fd

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)

#: The defaults that were changed because they gave a wrong result, each with the reason.
CORRECTED = {
    'block heart_rate: floor: default was 0.08, and is "0 if look_ahead else 0.08"': (
        "A floor of 0.08 hid every beat of a small lead, or of one in volts."
    ),
}


def has_attribute(owner, name):
    """Look at the owner itself, and at the fields that a class declares for its instances."""
    classes = owner.__mro__ if inspect.isclass(owner) else ()
    return hasattr(owner, name) or any(name in inspect.get_annotations(each) for each in classes)


def is_offered(line):
    if line.startswith("block "):
        _, name, *parameters = line.replace(":", "").split()
        return set(parameters) <= set(interface.block_type(name))
    if line.startswith("flowdsp "):
        _, command, flag = line.split()
        return flag in interface.flags(command)
    if match := re.fullmatch(r"(.+)\((\w+)\)(?: at (\d+))?", line):
        function, name, place = match.groups()
        facts = interface.describe(function).get(name)
        return facts is not None and (place is None or facts.get("place") == int(place))
    owner, _, name = line.rpartition(".")
    return has_attribute(interface.find(owner), name)


def breaks(released, today):
    """Yield each way in which a call written for the released parts could now go wrong."""
    for part, facts in released.items():
        if part not in today:
            yield f"{part} is gone"
            continue
        for fact, was in facts.items():
            now = today[part].get(fact)
            if now != was and was != interface.NO_DEFAULT:  # a required part may become optional
                yield f"{part}: {fact} was {was}, and is {now}"
    for part, facts in today.items():
        if part not in released and facts.get("default") == interface.NO_DEFAULT:
            yield f"{part} is new, so it needs a default"


@each_release
def test_every_name_argument_flag_and_block_type_is_still_offered(release):
    missing = []
    for line in interface.offered(release):
        try:
            if not is_offered(line):
                missing.append(line)
        except (AttributeError, fd.FlowError) as error:
            missing.append(f"{line} ({error})")
    assert not missing, "\n".join(missing)


@each_release
def test_places_defaults_choices_and_ports_are_unchanged(release):
    recorded = json.loads((release / "interface.json").read_text("utf-8"))
    found = [
        f"{subject}: {problem}"
        for subject, released in recorded.items()
        for problem in breaks(released, interface.describe(subject))
    ]
    broken = [problem for problem in found if problem not in CORRECTED]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    "line",
    [
        "fd.simulator",
        "fd.Graph.remove_everything",
        "fd.simulate(speed)",
        "fd.simulate(inputs) at 2",
        "flowdsp run --faster",
        "block delay: length colour",
    ],
)
def test_what_is_not_offered_is_noticed(line):
    assert not is_offered(line)


@pytest.mark.parametrize(
    "today, problems",
    [
        (lambda x, size=8, *, new=None: 0, []),
        (lambda x=0, size=8: 0, []),
        (lambda x, length=8: 0, ["size is gone"]),
        (lambda x, size=16: 0, ["size: default was 8, and is 16"]),
        (lambda x, new=0, size=8: 0, ["size: place was 1, and is 2"]),
        (lambda x, /, size=8: 0, ["x: by_name was True, and is None"]),
        (lambda x, size=8, *, new: 0, ["new is new, so it needs a default"]),
    ],
)
def test_a_changed_signature_is_noticed(today, problems):
    released = interface.arguments(lambda x, size=8: 0)
    assert list(breaks(released, interface.arguments(today))) == problems
