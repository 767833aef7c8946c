"""From the written or default seeds of a netlist's random blocks to those that they run with.

A seed that was given stays. A block that was given none keeps its default too, unless another block
already draws that sequence. It then gets a seed made from its name. No choice depends on the
order of the blocks, so a saved or a flattened graph draws the same numbers.
"""

from __future__ import annotations

import re
import zlib
from typing import Any

from flowdsp.graph_walks import upstream
from flowdsp.model.netlist import Instance, Netlist

#: The owner of the seeds that were given.
_USER = ""


def seeded_instances(netlist: Netlist) -> list[Instance]:
    """Return the blocks that have a parameter `seed`."""
    return [each for each in netlist.instances.values() if "seed" in each.block.parameters]


def assign_seeds(netlist: Netlist, trial: int | None) -> None:
    """Make the random blocks independent. With a `trial`, give them all that trial's sequences."""
    seeded = seeded_instances(netlist)
    if not seeded:
        return
    owners = {each: _owner(netlist, each) for each in seeded}
    followers = {}
    for each in seeded:
        if each.block.cancels_random and each.block.random_streams():
            leader = _nearest_to_cancel(netlist, each)
            if leader and _seed(leader) == _seed(each):
                followers[each] = leader
    for follower, leader in followers.items():
        if owners[follower] == _USER:  # the seed that it was given is meant for both
            owners[leader] = _USER
    leaders = {each: owner for each, owner in owners.items() if each not in followers}
    if trial is None:
        _separate(netlist, leaders)
    else:
        first_places: dict[tuple[str, Any], int] = {}
        for place, each in enumerate(seeded):
            shared_place = first_places.setdefault((owners[each], _seed(each)), place)
            _set_seed(each, trial * len(seeded) + shared_place)
    for follower, leader in followers.items():
        _set_seed(follower, _seed(leader))


def _separate(netlist: Netlist, owners: dict[Instance, str]) -> None:
    """Move the seeds of each owner whose sequences an earlier one draws."""
    owned: dict[str, list[Instance]] = {}
    for each, owner in owners.items():
        owned.setdefault(owner, []).append(each)
    taken = _sequences(owned.pop(_USER, []))
    # The default signals of inputs choose last, so that giving data changes no other block.
    in_defaults = set(netlist.upstream(netlist.groups[""].inputs.values()))
    for owner in sorted(owned, key=lambda owner: (owned[owner][0] in in_defaults, owner)):
        while _sequences(owned[owner]) & taken:
            for each in owned[owner]:
                _set_seed(each, zlib.crc32(f"{owner} {_seed(each)}".encode()))
        taken |= _sequences(owned[owner])


def _owner(netlist: Netlist, instance: Instance) -> str:
    """Return the block or the nested graph whose default seed an instance uses, if there is one."""
    name, spec = instance.name, instance.spec
    while "seed" in spec.params:
        name = name.rpartition("/")[0]
        group = netlist.groups.get(name)
        is_handed_down = re.search(r"\bseed\b", str(spec.params["seed"]))
        if not (name and group and is_handed_down and "seed" in group.graph.params):
            return _USER
        spec = group.spec
    return name


def _nearest_to_cancel(netlist: Netlist, instance: Instance) -> Instance | None:
    """Return the nearest block before an instance that adds the random numbers it subtracts."""
    wanted = set(instance.block.random_streams())
    for each in upstream(
        [instance], lambda user: [netlist.instances[p.block] for p in user.sources]
    ):
        if wanted <= set(each.block.random_streams()) and not each.block.cancels_random:
            return each
    return None


def _sequences(instances: list[Instance]) -> set[tuple[int, Any]]:
    return {(stream, _seed(each)) for each in instances for stream in each.block.random_streams()}


def _seed(instance: Instance) -> Any:
    return vars(instance.block)["seed"]


def _set_seed(instance: Instance, seed: int) -> None:
    vars(instance.block)["seed"] = seed
    instance.block.setup()  # what it has worked out may follow from the seed
