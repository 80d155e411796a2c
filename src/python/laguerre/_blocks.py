"""Block diagrams from objects. They become the keys of a model file, which says what each keyword means."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypedDict, Unpack

from ._errors import LaguerreError
from ._expression import Expression, Maybe, Number, Parameter, quoted
from ._fitted import FittedLaw
from ._laws import LawLike, law
from ._load import ModelKeys, from_objects, require_known
from ._model import Model

# A gate that holds gates to this depth becomes a group, well before the depth that a model file allows.
DEEPEST = 20
GATES = ("series", "parallel", "at_least")


class ComponentKeys(TypedDict, total=False):
    """The keys of a component besides its lifetime and repair."""

    availability: Maybe
    unavailability: Maybe
    age: Maybe
    initially_down: Maybe
    restoration: Maybe
    crew: str | None
    count: Maybe
    needed: Maybe
    standby: bool | None
    dormancy: Maybe
    crews: Maybe
    replace_at_age: Maybe
    replace_every: Maybe
    maintenance: LawLike | None
    test_every: Maybe
    first_test: Maybe
    test_coverage: Maybe
    full_test_every: Maybe
    failure_cost: Maybe
    maintenance_cost: Maybe


@dataclass(frozen=True)
class Component:
    """A unit, or a bank of like units. `component` makes one."""

    name: str
    keys: Mapping[str, Any] = field(hash=False)


@dataclass(frozen=True, eq=False)
class Gate:
    """Parts that are up together. `series`, `parallel` and `at_least` make one."""

    kind: str
    parts: tuple["Component | Gate", ...] = field(repr=False)
    needed: Maybe = None
    name: str | None = None


@dataclass(frozen=True)
class CommonCause:
    """A share of like components' failures that takes them all down. `common_cause` makes one."""

    members: tuple[Component, ...]
    beta: Number


Block: TypeAlias = Component | Gate


def component(
    name: str, lifetime: LawLike | None = None, repair: LawLike | None = None, **keys: Unpack[ComponentKeys]
) -> Component:
    """A component of a block diagram. With no `repair` it stays down, and `availability` can replace `lifetime`.

    A fitted power law is that of a unit under minimal repair, so its `restoration` is 0 unless another is given.
    """
    require_known(keys, ComponentKeys.__annotations__)
    if not isinstance(name, str):
        raise LaguerreError(f"a component's first argument is its name, but this is {name!r}")
    given = {key: value for key, value in {"lifetime": lifetime, "repair": repair, **keys}.items() if value is not None}
    if isinstance(lifetime, FittedLaw) and lifetime.is_minimally_repaired:
        given = {"restoration": 0} | given | {"lifetime": lifetime.law()}
    return Component(
        name, given | {key: law(given[key]) for key in ("lifetime", "repair", "maintenance") if key in given}
    )


def _flat(kind: str, parts: Iterable[Any], taken: tuple[type, ...]) -> tuple[Any, ...]:
    """The parts, of which each may be a list of some."""
    lists = ([own] if isinstance(own, str) or not isinstance(own, Iterable) else own for own in parts)
    flat = tuple(part for own in lists for part in own)
    for part in flat:
        if not isinstance(part, taken):
            raise LaguerreError(f"{kind}: expected what `component` makes, but found {part!r}")
    return flat


def series(*parts: Block | Iterable[Block], name: str | None = None) -> Gate:
    """Up while all its parts are. With a `name` it is a group, which a picture shows by that name."""
    return Gate("series", _flat("series", parts, (Component, Gate)), name=name)


def parallel(*parts: Block | Iterable[Block], name: str | None = None) -> Gate:
    """Up while any of its parts is."""
    return Gate("parallel", _flat("parallel", parts, (Component, Gate)), name=name)


def at_least(needed: Number, *parts: Block | Iterable[Block], name: str | None = None) -> Gate:
    """Up while so many of its parts are."""
    if isinstance(needed, Component | Gate):
        raise LaguerreError("at_least: the first argument is how many parts are needed")
    return Gate("at_least", _flat("at_least", parts, (Component, Gate)), needed, name)


def common_cause(*members: Component | Iterable[Component], beta: Number) -> CommonCause:
    """The share `beta` of these like components' hazard takes them all down at once."""
    return CommonCause(_flat("common_cause", members, (Component,)), beta)


def blocks(
    structure: Block,
    *,
    downtime_cost: Maybe = None,
    crews: Mapping[str, Number] | None = None,
    ageing_while_down: bool | None = None,
    common_cause: CommonCause | Iterable[CommonCause] = (),
    **keys: Unpack[ModelKeys],
) -> Model:
    """The model of a block diagram. A component that appears twice is the same component.

    >>> a, b = (component(name, "exponential(mean = 9)", "exponential(mean = 1)") for name in "ab")
    >>> round(blocks(parallel(a, b)).solve("steady_availability")["steady_availability"], 12)
    0.99
    """
    if not isinstance(structure, Component | Gate):
        raise LaguerreError(f"a structure is a component, or a series, parallel or at_least, unlike {structure!r}")
    causes = list(common_cause) if isinstance(common_cause, Iterable) else [common_cause]
    if not all(isinstance(cause, CommonCause) for cause in causes):
        raise LaguerreError("common_cause: expected what the function `common_cause` makes")
    parts = _inside_out(structure)
    components: dict[str, Component] = {}
    for own in [*parts, *(member for cause in causes for member in cause.members)]:
        if isinstance(own, Component) and components.setdefault(own.name, own) != own:
            raise LaguerreError(f"two different components are called {own.name!r}")
    text, groups = _written(parts)
    own_keys = {
        "structure": text,
        "downtime_cost": downtime_cost,
        "ageing_while_down": ageing_while_down,
        "common_cause": [{"members": [own.name for own in cause.members], "beta": cause.beta} for cause in causes]
        or None,
        "crews": crews,
        "groups": groups or None,
        "components": {name: own.keys for name, own in components.items()},
    }
    return from_objects("blocks", own_keys, keys)


def _inside_out(structure: Block) -> list[Block]:
    """Each block once, after all that it holds. It takes no recursion, so a structure may be of any depth."""
    order: list[Block] = []
    seen: set[int] = set()
    waiting: list[tuple[Block, bool]] = [(structure, False)]
    while waiting:
        own, is_opened = waiting.pop()
        if is_opened:
            order.append(own)
        elif id(own) not in seen:
            seen.add(id(own))
            waiting.append((own, True))
            waiting.extend((part, False) for part in reversed(own.parts if isinstance(own, Gate) else ()))
    return order


def _word(name: str) -> str:
    return name if name.isascii() and name.isidentifier() and name.lower() not in GATES else quoted(name)


def _written(parts: list[Block]) -> tuple[Expression, dict[str, str]]:
    """The structure, which is the last of the parts, and its groups: the gates that are named, shared or deep."""
    uses = Counter(id(part) for own in parts if isinstance(own, Gate) for part in own.parts)
    names = {own.name for own in parts}
    free_names = (name for k in range(1, 2 * len(parts) + 1) if (name := f"group {k}") not in names)
    texts: dict[int, str] = {}
    depths: dict[int, int] = {}
    groups: dict[str, str] = {}
    parameters: list[Parameter] = []
    for own in parts:
        if isinstance(own, Component):
            texts[id(own)], depths[id(own)] = _word(own.name), 0
            continue
        parameters += own.needed.parameters if isinstance(own.needed, Expression) else ()
        arguments = [*([] if own.needed is None else [str(own.needed)]), *(texts[id(part)] for part in own.parts)]
        text = f"{own.kind}({', '.join(arguments)})"
        depth = 1 + max((depths[id(part)] for part in own.parts), default=0)
        if own.name is not None or uses[id(own)] > 1 or depth >= DEEPEST:
            name = next(free_names) if own.name is None else own.name
            if groups.setdefault(name, text) != text:
                raise LaguerreError(f"two different groups are called {name!r}")
            text, depth = _word(name), 0
        texts[id(own)], depths[id(own)] = text, depth
    return Expression(texts[id(parts[-1])], parameters), groups
