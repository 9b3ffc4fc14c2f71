"""PyPSA's links: DC lines, and the power plants and batteries that are built from links."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ruc_core.case import Link
from ruc_core.io.foreign.branches import HourlyLink, rated_link, with_loss
from ruc_core.io.foreign.profiles import Equipment
from ruc_core.io.foreign.report import Refusal
from ruc_core.io.pypsa.attributes import COMMITMENT, RAMPS
from ruc_core.io.pypsa.component import NOISE, UNLIMITED, Component, denoised
from ruc_core.io.pypsa.constraints import Outputs
from ruc_core.io.pypsa.generators import forced, of_no_capacity, read_output
from ruc_core.io.pypsa.lines import Node, node_at
from ruc_core.io.pypsa.storage import Port, read_store_behind
from ruc_core.io.pypsa.unit_rules import Output

_END = re.compile(r"bus\d*")


def read_link(row: Component, nodes: Mapping[str, Node]) -> list[HourlyLink | Equipment]:
    """Any flow that it is forced to carry becomes a plant at each end."""
    start, end = (node_at(row, key, nodes) for key in ("bus0", "bus1"))
    if not (size := min(row.capacity("p_nom"), UNLIMITED)):
        return [*of_no_capacity(row)]
    _check_ends(row)
    _ignore_commitment(row)
    efficiency, fixed = row.series("efficiency"), row.set_points()
    low, high = (denoised(size * row.series(key)) for key in ("p_min_pu", "p_max_pu"))
    if row.flag("committable"):
        row.left_out("commitment (committable)")
        low = np.minimum(low, 0.0)
    low, high = (np.where(np.isnan(fixed), mw, fixed) for mw in (low, high))
    if (low > high + NOISE).any():
        raise Refusal("it is above p_max_pu", "p_min_pu")
    base = np.clip(0.0, low, high)
    forward, reverse = (row.hourly(np.maximum(mw, 0.0)) for mw in (high - base, base - low))
    made: list[HourlyLink | Equipment] = []
    if forward.any() or reverse.any():
        if (efficiency != 1).any() and not (start.is_electric and end.is_electric):
            raise Refusal(
                f"it turns {start.carrier} into {end.carrier}, and only electricity is "
                "modelled; state it as a generator or a storage unit",
                "efficiency",
            )
        link = Link(row.name, start.bus.id, end.bus.id, 0.0)
        made.append(_priced(row, rated_link(link, forward, reverse)))
    if base.any():
        row.note("The flow that a link must carry is a plant at each of its ends")
        for node, side, mw, price in (
            (start, "from", -base, -row.cost("marginal_cost")),
            (end, "to", base * efficiency, 0 * base),
        ):
            hourly = row.hourly(mw), row.hourly(price)
            made += forced(row, f"{row.name} ({side})", node.bus.id, *hourly, "link")
    return made


def _priced(row: Component, rated: HourlyLink) -> HourlyLink:
    """With its loss and its cost. In PyPSA a reverse flow earns that cost."""
    link = with_loss(rated.link, row.constant("efficiency", "mean"), row.context.report)
    cost = row.hourly(row.cost("marginal_cost"))
    if cost.any() and link.reverse_limit_mw:
        row.approximate("The marginal_cost of a link is left out if it runs both ways")
        return replace(rated, link=link)
    usual = max(float(cost.min()), 0.0)  # only `link_price` may be below 0
    price = cost - usual if (cost != usual).any() else None
    return replace(rated, link=replace(link, marginal_cost=usual), price=price)


def _check_ends(row: Component) -> None:
    for key in filter(_END.fullmatch, row.table.columns):
        if row.text(key, "") and row.has(key) and key not in ("bus0", "bus1"):
            raise Refusal("a link with more than two ends is not modelled", key)


def _ignore_commitment(row: Component) -> None:
    if not row.flag("committable"):
        row.ignore(*COMMITMENT)
    if all(map(row.is_default, RAMPS)):
        row.ignore("p_init")


@dataclass
class Assemblies:
    """Equipment, and the components and buses that it stands for."""

    made: list[Equipment] = field(default_factory=list)
    outputs: Outputs = field(default_factory=dict)
    used: set[Component] = field(default_factory=set)
    buses: set[str] = field(default_factory=set)


def read_assemblies(rows: Iterable[Component], nodes: Mapping[str, Node]) -> Assemblies:
    """Buses that only join one generator or store to links, read as units or as storage."""
    at_bus = defaultdict(list)
    for row in rows:
        for key in filter(_END.fullmatch, row.table.columns):
            at_bus[row.table.cell(row.row, key)].append(row)
    found = Assemblies()
    for bus, node in nodes.items():
        links = [row for row in at_bus[bus] if row.kind == "links"]
        others = [row for row in at_bus[bus] if row.kind != "links"]
        if len(others) != 1 or not links or found.used.intersection(links):
            continue
        if not all(map(_is_one_way, links)) or not any(map(_converts, links)):
            continue
        with (source := others[0]).reading():
            if source.kind == "generators" and _is_fuel(source, node, links):
                found.outputs[source] = _power_plants(source, links, nodes)
                found.made += [item for item, _ in found.outputs[source]]
            elif source.kind == "stores" and (ports := _ports(bus, links, nodes)):
                source.note("A store behind its own links is read as one storage unit")
                found.made += read_store_behind(source, *ports)
            else:
                continue
            for row in (source, *links):
                with row.reading():
                    row.note_unread()
            found.used.update((source, *links))
            found.buses.add(bus)
    return found


def _is_one_way(link: Component) -> bool:
    with suppress(Refusal):  # which is recorded when the link is read
        _check_ends(link)
        return bool(link.series("p_min_pu").min() >= 0 and link.series("efficiency").min() > 0)
    return False


def _converts(link: Component) -> bool:
    """Whether it says more than a lossless DC line can."""
    with suppress(Refusal):
        return not all(map(link.is_default, ("efficiency", "marginal_cost", "committable")))
    return False


def _is_fuel(source: Component, node: Node, links: Sequence[Component]) -> bool:
    """On an electric bus, only a supply that never runs short is taken for fuel."""
    if any(link.text("bus0") != node.bus.id for link in links):
        return False
    plain = ("p_min_pu", "p_max_pu", "p_set", "committable", "sign", "e_sum_max", *RAMPS)
    return not node.is_electric or (all(map(source.is_default, plain)) and _supplies(source, links))


def _supplies(source: Component, links: Sequence[Component]) -> bool:
    most = sum(link.capacity("p_nom") * link.series("p_max_pu").max() for link in links)
    return bool(source.capacity("p_nom") >= most - NOISE)


def _power_plants(
    source: Component, links: Sequence[Component], nodes: Mapping[str, Node]
) -> list[tuple[Equipment, float]]:
    """Each with the MW that it gives for one of fuel."""
    source.note("Fuel that only links burn is priced into them, and they are units")
    source.ignore("bus", "efficiency", "efficiency_pw")
    _ignore_commitment(source)
    if source.flag("committable"):
        source.left_out("commitment (committable) of the fuel")
    if not _supplies(source, links):
        source.approximate("The p_nom of a fuel supply does not limit the links that burn it")
    price, made = source.cost("marginal_cost"), []
    for link in links:
        with link.reading():
            bus, efficiency = (
                node_at(link, "bus1", nodes).bus.id,
                link.constant("efficiency", "mean"),
            )
            carrier = source.text("carrier", "") or link.text("carrier", "")
            output = Output(bus, efficiency, carrier, price)
            made += [(item, efficiency) for item in read_output(link, output)]
    return made


def _ports(
    bus: str, links: Sequence[Component], nodes: Mapping[str, Node]
) -> tuple[str, tuple[Port, Port]] | None:
    """The grid's bus, with the ways in and out, if there is at most one of each."""
    ways = [[link for link in links if link.text(end) == bus] for end in ("bus1", "bus0")]
    grid = {link.text(end) for link in links for end in ("bus0", "bus1")} - {bus}
    if len(grid) != 1 or max(map(len, ways)) > 1 or not grid <= nodes.keys():
        return None
    ports = [Port(), Port()]
    for out, way in enumerate(ways):
        for link in way:
            with link.reading():
                ports[out] = _port(link, bool(out))
    return grid.pop(), (ports[0], ports[1])


def _port(link: Component, out: bool) -> Port:
    _ignore_commitment(link)
    if link.flag("committable"):
        link.left_out("commitment (committable)")
    if link.series("p_min_pu").any():
        link.left_out("p_min_pu")
    mw = min(link.capacity("p_nom"), UNLIMITED) * max(link.constant("p_max_pu", "lowest"), 0.0)
    efficiency, cost = link.constant("efficiency", "mean"), link.constant_cost("marginal_cost")
    return (
        Port(mw * efficiency, efficiency, cost / efficiency) if out else Port(mw, efficiency, cost)
    )
