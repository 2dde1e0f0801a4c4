"""One version of a file with drawings, as its format needs it to follow their dimensions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from partrev.base.errors import PartrevError
from partrev.geometry.results import Body
from partrev.geometry.worker.messages import Request
from partrev.model.feature import Link, Model
from partrev.parts import formats
from partrev.parts.rebuilding import rebuild
from partrev.parts.tree_documents import TreeDocuments


@dataclass(frozen=True)
class DrawingInTree:
    """A `DrawingVersion` among the files of one tree."""

    documents: TreeDocuments
    path: str
    timeout: float
    _built: dict[tuple[str, str], list[Body]] = field(default_factory=dict)  # several views show one part

    @property
    def model(self) -> Model:
        document = self.documents.open(self.path)
        return document.model if document else Model()

    @property
    def shapes(self) -> Mapping[str, bytes]:
        reading = self.documents.reading(self.path)
        return reading.shapes if reading else {}

    def measured(self) -> Mapping[str, float]:
        engine = formats.of(self.path).engine()
        return engine.measure(self.documents.files_for(self.path), self.path) if engine else {}

    def bodies(self, sources: Sequence[Link]) -> list[Body]:
        bodies = []
        for link in sources:
            if (link.file, link.feature) not in self._built:
                self._built[link.file, link.feature] = self._build(link)
            if not self._built[link.file, link.feature]:
                raise PartrevError(f"partrev does not rebuild {link.feature}, which its view shows")
            bodies += self._built[link.file, link.feature]
        return bodies

    def _build(self, link: Link) -> list[Body]:
        path = self.documents.linked(self.path, link.file) if link.file else self.path
        if not path or not (document := self.documents.to_build(path)):
            raise PartrevError(f"{link.file} is missing")
        request = Request(link.feature, self.documents.tree.cache, timeout=self.timeout, bodies=True)
        return rebuild(self.documents, document, request).bodies
