"""The results of `importance` and `cuts`."""

import re
from typing import Any

from . import _core
from ._call import Question
from ._errors import optional
from ._result import Result
from ._solution import Solution
from ._values import Values, from_json

LABEL = re.compile(r"(birnbaum|criticality|risk_achievement|risk_reduction)\((.*?)(?:, steady = true)?\)", re.DOTALL)


class Importance(Solution):
    """`components[name][measure]` holds the `Values` of each component, from the most critical to the least."""

    def __init__(self, outcome: _core.Outcome, question: Question) -> None:
        super().__init__(outcome, question)
        found: dict[str, dict[str, Values]] = {}
        for label, values in self.measures.items():
            if match := LABEL.fullmatch(label):
                name = match[2][1:-1] if match[2][0] in "'\"" else match[2]
                found.setdefault(name, {})[match[1]] = values
        # A criticality that is undefined counts as none.
        self.components = dict(sorted(found.items(), key=lambda own: -max(0.0, own[1]["criticality"].value)))

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each component, ranked, and columns for each measure and its error."""
        rows = [
            {measure: own.value for measure, own in measures.items()}
            | {f"{measure} error": own.error for measure, own in measures.items()}
            | {"simulated": any(own.simulated for own in measures.values())}
            for measures in self.components.values()
        ]
        pandas = optional("pandas", "pandas")
        return pandas.DataFrame(rows, index=pandas.Index(list(self.components), name="component"))


class CutSets(Result):
    """The `count` of the minimal cut sets, and the `likeliest` at `time`, as probabilities by their components."""

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        json = self.to_dict()
        self.time = float(json["time"])
        self.count: int | float = json["count"] if isinstance(json["count"], int) else float(json["count"])
        self.likeliest: dict[tuple[str, ...], Values] = {
            tuple(own["components"]): from_json(own | {"value": own["probability"], "converged": self.converged})
            for own in json["cut_sets"]
        }

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each of the likeliest, by its rank."""
        rows = [(names, len(names), own.value, own.error, own.simulated) for names, own in self.likeliest.items()]
        pandas = optional("pandas", "pandas")
        index = pandas.RangeIndex(1, len(rows) + 1, name="rank")
        return pandas.DataFrame(rows, index=index, columns=["components", "order", "probability", "error", "simulated"])
