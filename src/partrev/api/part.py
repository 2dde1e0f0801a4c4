"""Modelling a native part from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.api.part_kinds import Number, Operations
from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.editor import appended
from partrev.diff.matching import match
from partrev.formats.native.editor import write_type
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.kinds import PLACEMENT
from partrev.formats.native.model.library import definition_in
from partrev.formats.native.model.recording import record
from partrev.formats.native.model.settings import locate
from partrev.formats.native.part_file import PartFile, Tables, with_setting
from partrev.model.changes import events_between
from partrev.model.events import Event, FeatureAdded
from partrev.model.feature import Model
from partrev.model.fields import suggest
from partrev.parts.opening import files_beside, open_bytes
from partrev.repo.outputs import replace_file

if TYPE_CHECKING:
    from partrev.api.repository import Repository
    from partrev.geometry.results import Build
    from partrev.repo.commit import Commit


class Part(Operations):
    """A native part. Each operation is checked at once and recorded in `events`; a refused one changes nothing."""

    def __init__(self, path: str | Path = "untitled.part.toml") -> None:
        """Start an empty part, which `save` will write to `path`. Libraries and imports are found from there."""
        self._start(PartFile(Path(path)))

    @classmethod
    def open(cls, path: str | Path) -> Part:
        """Open a part that is on disk."""
        part = cls.__new__(cls)
        part._start(PartFile.open(Path(path)))
        return part

    def _start(self, file: PartFile) -> None:
        self._file, self._tables = file, file.tables
        self._reader = file.reader(file.tables)
        self._model = self._first = self._reader.model()  # the events lead from the first
        self._events: list[Event] = []
        self._earlier: list[Tables] = []

    @property
    def path(self) -> Path:
        """The file that `save` writes."""
        return self._file.path

    @property
    def model(self) -> Model:
        """The part's features and variables as they now are."""
        return self._model

    @property
    def events(self) -> tuple[Event, ...]:
        """The operations since the part was made, opened or last committed."""
        return tuple(self._events)

    def add(self, kind: str, name: str, /, **fields: object) -> None:
        """Append a feature of any kind, a library's too. The fields are those of the file, with `from_` for `from`."""
        typed = {key.removesuffix("_"): _plain(value) for key, value in fields.items() if value is not None}
        table = {"name": name, "kind": kind, **typed}
        try:
            self._reader.add([table])
        except PartrevError:
            self._reader = self._file.reader(self._tables)
            raise
        self._earlier.append(self._tables)
        self._tables = {**self._tables, "feature": [*self._tables.get("feature", ()), table]}
        self._record(self._reader.model())

    def variable(self, name: str, value: Number) -> None:
        """Add a variable, or give it a new value."""
        self.set(f"variables.{name}", value)

    def set(self, field: str, value: object) -> None:
        """Set a field or variable: `set("bore.radius", 4)`, `set("plate.size[2]", "t")`. None deletes the field."""
        try:
            setting = locate(field, _plain(value), self._features(), self._tables.get("variables", {}))
            tables = with_setting(self._tables, setting, self._reader.types)
        except PartrevError as error:
            raise inside(str(self._file.path), error) from None
        self._edit(tables)

    def remove(self, name: str) -> None:
        """Remove a feature. It is refused while another feature needs this one."""
        (gone,) = self._named([name])
        self._edit({**self._tables, "feature": [table for table in self._tables["feature"] if table is not gone]})

    def use(self, library: str | Path) -> None:
        """Make the types of a library known. Its path counts from the part's folder."""
        self._edit(_with_library(self._tables, Path(library).as_posix()))

    def undo(self) -> None:
        """Take back the last operation. Its events stay, and new ones reverse them."""
        if not self._earlier:
            raise PartrevError("nothing to undo", "Use `partrev restore` for an earlier revision.", path=self.path)
        self._go_to(self._earlier[-1])
        self._earlier.pop()

    def save(self, path: str | Path | None = None, *, force: bool = False) -> None:
        """Write the part. Only with `force` does it replace someone's work that is not committed."""
        if path is not None:
            PartFile(Path(path)).reader(self._tables)  # its libraries must be there too
            self._file.move_to(Path(path))
            self._go_to(self._tables)
        self._file.write(self._tables, force=force)

    def build(self, output: str | Path | None = None) -> Build:
        """Build the part as it now is, saved or not. See `partrev.build`."""
        from partrev.api.build import build

        path, data = self._file.path, self._file.bytes_of(self._tables)
        return build(open_bytes(str(path), lambda: data, files_beside(path)), output=output)

    def commit(self, repository: Repository, message: str) -> Commit | None:
        """Save the part, and commit it with its events, libraries and imports. None where nothing changed."""
        self.save()
        path = self._file.path.absolute()
        try:
            committed = repository.model(path)
        except PartrevError:  # this is its first revision as a part
            committed = Model()
        if self._first.features or not committed.features:
            # What was edited by hand since the last commit comes first.
            events = [*events_between(committed, self._first, match(committed, self._first)), *self._events]
        else:  # a script that makes the whole part again: its features are those of last time, not new ones
            events = []
        needed = [file for name in self._reader.files if (file := path.parent / name).is_file()]
        done = repository.commit(message, [path, *needed], events={path: events})
        self._first, self._events = self._model, []
        return done

    def save_type(
        self, name: str, features: Sequence[str], library: str | Path, parameters: Mapping[str, str] | None = None
    ) -> None:
        """Record features as a new type in a library, which the part then uses.

        `parameters` names the fields that each use may set, as in {"height": "post.height"}. The variables that the
        features use become parameters too.
        """
        types, target = self._reader.types, self._file.path.parent / library
        steps = [definition_in(table, 0, types) for table in self._named(features)]
        try:
            if not steps:
                raise PartrevError("no features to record", "Name at least one.")
            table = record(steps, self._tables.get("variables", {}), parameters or {})
        except PartrevError as error:
            raise inside(f"{self.path}: type {name}", error) from None
        old = target.read_bytes() if target.is_file() else None
        text = Text("") if old is None else Text.decode(old, str(target))
        # Nothing is written unless the type can take the place of the features that it was recorded from.
        trial = {"name": f"new_{len(self._model.features)}", "kind": name}
        trial |= {key: value for key, value in steps[0].typed.items() if key in PLACEMENT}
        data, relative = text.encode(appended(text.text, write_type(name, table))), Path(library).as_posix()
        tables = _with_library(self._tables, relative)
        self._file.reader({**tables, "feature": [*tables["feature"], trial]}, {relative: data})
        replace_file(target, old, data)
        self._edit(tables)

    def _features(self) -> dict[str, Tables]:
        return {table["name"]: table for table in self._tables.get("feature", ())}

    def _named(self, names: Iterable[str]) -> list[Tables]:
        """The tables of these features, in the order of the part."""
        features, wanted = self._features(), {*names}
        for name in wanted - features.keys():
            raise PartrevError(f"no feature is called {name}", suggest(name, features, "features"), path=self.path)
        return [table for name, table in features.items() if name in wanted]

    def _edit(self, tables: Tables) -> None:
        before = self._tables
        self._go_to(tables)
        self._earlier.append(before)

    def _go_to(self, tables: Tables) -> None:
        self._reader, self._tables = self._file.reader(tables), tables
        self._record(self._reader.model())

    def _record(self, model: Model) -> None:
        old, count = self._model, len(self._model.features)
        if model.features[:count] == old.features and model.variables == old.variables:  # the usual case, and quick
            self._events += [FeatureAdded(feature=feature) for feature in model.features[count:]]
        else:
            self._events += events_between(old, model)
        self._model = model


def _with_library(tables: Tables, path: str) -> Tables:
    known = tables.get("libraries", [])
    known = [known] if isinstance(known, str) else known
    return tables if path in known else {**tables, "libraries": [*known, path]}


def _plain(value: Any) -> Any:
    """As TOML would hold it: tuples and arrays become lists, NumPy's numbers Python's, and paths text."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, os.PathLike):
        return Path(value).as_posix()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, Iterable) else value
