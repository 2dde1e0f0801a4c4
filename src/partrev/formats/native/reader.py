"""Reads a `*.part.toml` file into its model."""

import hashlib
import posixpath
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.text import Text
from partrev.base.toml.parsing import parse, tables_in
from partrev.formats.native.model.definition import TypedFeature
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.library import FeatureType, Table, check_keys, definitions_in, feature_tables
from partrev.formats.native.model.maker import ModelMaker
from partrev.formats.native.variables.reader import shared_variables
from partrev.model.feature import Model
from partrev.model.fields import FreeText, Several
from partrev.parts.reading import Neighbour, Reading

MAX_LIBRARIES = 100


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    """Read a part's file."""
    document, warnings = tables_in(data, path, "a [[feature]]")
    reader = TableReader(document, path, neighbour)
    return Reading(reader.model(), warnings=(*warnings, *reader.warnings))


class TableReader:
    """Reads a part from its tables, and can go on with more features. After an error it is of no more use."""

    def __init__(self, document: Mapping[str, Any], path: str, neighbour: Neighbour) -> None:
        self._path, self._read_beside = path, neighbour
        self.files: list[str] = []  # the libraries and imports that it asked for
        self._hashes: dict[str, str] = {}
        self.warnings: list[str] = []
        try:
            check_keys(document, ("variables", "feature", "libraries", "types", "shared"))
            check_keys(document.get("variables", {}), None)
            self.types = read_types(document, self._neighbour)
            self._maker = ModelMaker(document.get("variables", {}), shared_variables(document, self._neighbour))
            tables = feature_tables(document)
        except PartrevError as error:
            raise BadFileError(error.message, error.hint, path=path) from None
        self.add(tables)

    def add(self, tables: Sequence[Table]) -> None:
        """Read more features, after those that it has."""
        try:
            self._maker.extend(map(self._with_content, definitions_in(tables, self.types)))
        except PartrevError as error:
            raise BadFileError(error.message, error.hint, path=self._path) from None

    def model(self) -> Model:
        """Give the model so far."""
        return self._maker.model()

    def _neighbour(self, name: str) -> bytes | None:
        self.files.append(name.replace("\\", "/"))
        return self._read_beside(self.files[-1])

    def _with_content(self, definition: TypedFeature) -> TypedFeature:
        name = definition.typed.get("file")
        if definition.kind != "import" or not isinstance(name, str):
            return definition
        if name not in self._hashes:
            data = self._neighbour(name)
            self._hashes[name] = "" if data is None else hashlib.sha256(data).hexdigest()
        if not (content := self._hashes[name]):
            self.warnings.append(f"{definition.name}: the file {name} is missing")
        return replace(definition, content=content)


def own_types(data: bytes, path: str) -> Table:
    """Give the feature types that the file itself defines, as typed. Its model holds only their uses."""
    text = Text.decode(data, path).text
    types: Table = parse(text, path).get("types", {}) if "types" in text else {}
    return types


def read_types(document: Table, neighbour: Neighbour) -> dict[str, FeatureType]:
    """Read the feature types of a document, of its libraries, and of theirs."""
    types: dict[str, FeatureType] = {}
    homes: dict[str, str] = {}
    for path, library in _libraries(document, neighbour):
        try:
            check_keys(library.get("types", {}), None)
            for name, table in library.get("types", {}).items():
                if name in types:
                    raise PartrevError(f"type {name} is in {homes[name]} too", "Rename one of them.")
                types[name], homes[name] = FeatureType.read(name, table), path or "the part"
        except PartrevError as error:
            raise inside(path, error) if path else error from None
    return types


def _libraries(document: Table, neighbour: Neighbour) -> Iterator[tuple[str, Table]]:
    waiting, seen = [("", document)], set()
    for path, library in waiting:
        yield path, library
        names = Several(FreeText(), single=True).read(library.get("libraries", []), "libraries", lambda *_: None)
        for name in names:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(path), name.replace("\\", "/")))
            if other in seen:
                continue
            seen.add(other)
            if len(seen) > MAX_LIBRARIES:
                raise PartrevError(f"more than {MAX_LIBRARIES} libraries", "Put several types in each.")
            if (data := neighbour(other)) is None:
                hint = "Put it there, or correct `libraries`: a path counts from the file that gives it."
                raise PartrevError(f"the library {other} is missing", hint)
            tables = parse(Text.decode(data, other).text, other)
            try:
                check_keys(tables, ("types", "libraries"))
            except PartrevError as error:
                raise inside(other, error) from None
            waiting.append((other, tables))
