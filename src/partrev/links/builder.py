"""The building that links need, for the layer that cannot import it."""

import os
from dataclasses import dataclass
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import on_disk
from partrev.geometry.results import Body, Build
from partrev.parts import formats
from partrev.parts.build import build_bodies
from partrev.parts.formats import Neighbour, Reading
from partrev.parts.part_source import PartSource


@dataclass(frozen=True)
class LinkBuilder:
    root: Path

    def build(self, path: str, data: bytes, neighbour: Neighbour, reading: Reading | None) -> tuple[Build, list[Body]]:
        def read() -> Reading:
            return reading or formats.read(data, path, neighbour)

        return build_bodies(PartSource(self._shown(path), neighbour, lambda: data, read))

    def reshaped(self, path: str, old: bytes, draft: bytes, neighbour: Neighbour) -> bytes:
        """As after a merge: later features keep their faces and edges, and the file opens with the new solid."""
        if formats.format_of(path) != "freecad":
            return draft
        from partrev.formats.freecad.builders.merged.plan import Picking
        from partrev.formats.freecad.rewrite import Origin, Rewrite
        from partrev.formats.freecad.write.document import Source
        from partrev.formats.freecad.write.package import Package
        from partrev.model.lineage import Lineage

        before, model = formats.read(old, path, neighbour), formats.read(draft, path, neighbour).model
        names = {name: name for name in (*before.model.by_name, *model.by_name)}
        source = Source(Package(draft, path), model, Lineage(names))
        origins = {"ours": Origin(source, before.model, before.shapes)}
        rewrite = Rewrite(self._shown(path), neighbour, model, (), origins, lambda feature: [Picking("ours", feature)])
        doubts: list[str] = []
        trials = rewrite.rebuild(doubts.append)
        hint = "Make it build in FreeCAD with these cuts, or link to a native part that imports it."
        if trials is None:
            raise PartrevError(f"it could not be rebuilt with its cuts ({doubts[0]})", hint, path=path)
        for note in trials[""].notes:
            if note.fails:
                raise PartrevError(f"with its cuts, {note.feature} fails: {note.text}", hint, path=path)
        return rewrite.write()

    def _shown(self, path: str) -> str:
        return os.path.relpath(on_disk(self.root, path))
