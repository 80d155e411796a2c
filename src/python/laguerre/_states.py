"""Diagrams of states from objects. They become the keys of a model file, which says what each keyword means."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias, Unpack

from ._errors import LaguerreError
from ._expression import Maybe, Number
from ._laws import LawLike, law
from ._load import ModelKeys, from_objects
from ._model import Model


@dataclass(frozen=True)
class State:
    """A state that is up or down. `state` makes one."""

    name: str
    keys: Mapping[str, Any] = field(hash=False)


# One state, or several with their probabilities. A name stands for the state that has it.
Target: TypeAlias = State | str | Mapping[State, Number] | Mapping[str, Number]


@dataclass(frozen=True, eq=False)
class Transition:
    """A way out of a state. `transition` makes one."""

    source: State | str
    to: Target
    keys: Mapping[str, Any]


def state(name: str, *, up: bool, planned: bool | None = None, reward: Maybe = None, cost: Maybe = None) -> State:
    """A state. Its `reward` is by default 1 if it is up and 0 if not, and its `cost` is that of each unit of time."""
    return State(name, {"up": up, "planned": planned, "reward": reward, "cost": cost})


def transition(
    source: State | str,
    to: Target,
    after: LawLike | None = None,
    *,
    rate: Maybe = None,
    clock: str | None = None,
    cost: Maybe = None,
) -> Transition:
    """A move after a delay with some law, or at a constant `rate`. Moves that name one `clock` share the time spent."""
    return Transition(
        source, to, {"after": None if after is None else law(after), "rate": rate, "clock": clock, "cost": cost}
    )


def states(
    *parts: State | Transition | Iterable[State | Transition], initial: Target | None = None, **keys: Unpack[ModelKeys]
) -> Model:
    """The model of some transitions, and of the states that they name. It starts in the first, or in `initial`.

    >>> good, bad = state("good", up=True), state("bad", up=False)
    >>> unit = states(transition(good, bad, rate=0.1), transition(bad, good, "uniform(min = 0, max = 5)"))
    >>> round(unit.solve("steady_availability")["steady_availability"], 12)
    0.8
    """
    known: dict[str, State] = {}

    def named(target: Target) -> Any:
        if isinstance(target, Mapping):
            return {named(own): chance for own, chance in target.items()}
        if not isinstance(target, State):
            return target
        if known.setdefault(target.name, target) != target:
            raise LaguerreError(f"two different states are called {target.name!r}")
        return target.name

    transitions = []
    for own in parts:
        for part in own if isinstance(own, Iterable) and not isinstance(own, str) else [own]:
            if isinstance(part, State):
                named(part)
            elif isinstance(part, Transition):
                transitions.append({"from": named(part.source), "to": named(part.to), **part.keys})
            else:
                raise LaguerreError(f"states: expected what `state` or `transition` makes, but found {part!r}")
    start = next(iter(known), None) if initial is None else named(initial)
    own_keys = {"initial": start, "transitions": transitions, "states": {name: own.keys for name, own in known.items()}}
    return from_objects("states", own_keys, keys)
