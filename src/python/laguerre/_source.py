"""What a model is made from. It holds every file that the model reads, and so is all that a pickle needs."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from . import _core
from ._call import Call
from ._errors import LaguerreError


@dataclass(frozen=True)
class Text:
    """A model file or a fault tree, with the data files that it names and the tables of its distributions."""

    name: str
    text: str
    folder: str
    tables: Mapping[str, object] = field(default_factory=dict)
    contents: Mapping[str, bytes] = field(default_factory=dict)
    top: str | None = None

    def open(self, settings: Mapping[str, float]) -> tuple[_core.Model, "Text"]:
        """The model, and this source with the files that were read for it."""
        source = (self.name, self.text, self.folder, self.top)
        core = _core.Model(Call(), source, dict(self.contents), dict(self.tables), list(settings.items()))
        contents = core.contents()
        return core, self if contents == self.contents else replace(self, contents=contents)


@dataclass(frozen=True)
class Chain:
    """An explicit Markov chain. Its files are read from beside `name` at first, and from `contents` ever after."""

    name: str
    up: str
    contents: Mapping[str, bytes] = field(default_factory=dict)
    reward: str | None = None

    def open(self, settings: Mapping[str, float]) -> tuple[_core.Model, "Chain"]:
        """The model, and this source with its files."""
        if settings:
            raise LaguerreError(f"{self.name}: a chain has no parameters, so {next(iter(settings))!r} cannot be set")
        if not self.contents:
            core = _core.Model.chain(Call(), self.name, self.up, self.reward)
            return core, replace(self, contents={Path(path).name: Path(path).read_bytes() for path in core.paths()})
        with tempfile.TemporaryDirectory() as folder:
            for name, content in self.contents.items():
                (Path(folder) / name).write_bytes(content)
            return _core.Model.chain(Call(), Path(folder) / Path(self.name).name, self.up, self.reward), self
