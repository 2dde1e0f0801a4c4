"""The values that one expression can see, and a record of which it read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from partrev.base.errors import PartrevError
from partrev.model.expressions import cells, values
from partrev.model.expressions.conversion import converted
from partrev.model.expressions.draft import FeatureDraft, document_of
from partrev.model.expressions.evaluator import NameScope, steps_of, value_of
from partrev.model.expressions.grammar import check_typed
from partrev.model.expressions.parser import FREECAD_UNITS, parse
from partrev.model.expressions.resolver import BUILT_IN, PLACEMENTS, NamedField, references
from partrev.model.expressions.spatial import Matrix
from partrev.model.expressions.syntax import (
    Constant,
    ExpressionError,
    Name,
    Path,
    Range,
    UnknowableError,
    did_you_mean,
    fixed_path,
    spell,
)
from partrev.model.expressions.values import Object
from partrev.model.expressions.workspace import FormulaJob, Inherited, OpenDocument, Waiting, Workspace
from partrev.model.feature import Feature

EVERYTHING = "*"  # stands for the features that an expression which cannot be parsed might read
ELSEWHERE = "#"  # stands for the geometry of other documents that have new values


class DocumentScope(NameScope):
    """The names that one job's expression can see, in its own document and in others."""

    native = False

    def __init__(self, workspace: Workspace, job: FormulaJob) -> None:
        self.workspace, self.job, self.document = workspace, job, job.document

    def work_out(self, strict: bool) -> None:
        """Evaluate the job's expression and write the result to its field."""
        job, draft = self.job, self.document.draft(self.job.feature)
        try:
            if job.path[0] == "cells":
                return self._rebind()
            self._await_binding()
            value = value_of(self._tree(strict), self)
        except Waiting as waiting:
            raise Waiting([*waiting.jobs, *self._named()]) from None
        except (PartrevError, Inherited):
            # Whatever else it names counts as read, so that an edit is seen to reach it.
            if pending := [other for other in self._named() if not other.done and other is not job]:
                raise Waiting(pending) from None
            job.needs.update(dict.fromkeys(other for other in self._named() if other is not job))
            self._count_as_read()
            raise
        try:
            job.changed = draft.put(job.path, converted(value, draft, job.path), strict)
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
            raise ExpressionError(f"{values.show(value)} does not fit there", "Check the field and its kind.") from None

    def _count_as_read(self) -> None:
        job, resolver = self.job, self.document.resolver
        others = (found.document for found in references(job.text) if not resolver.is_here(found.document))
        job.reads_outside |= any(self.workspace.document(name, self.document) for name in others)
        if self.document is not self.workspace.main:
            return
        for name, path in resolver.fields(job.feature, job.text):
            feature, draft = resolver.model[name], self.document.draft(resolver.model[name])
            job.fields.add((name, path))
            if path[0] != "Name" and (not draft.has(str(path[0])) or _is_measured(feature, path)):
                job.shapes.add(name)  # its geometry, or any of its values by way of `cells` or `_self`

    def _tree(self, strict: bool) -> Any:
        try:
            tree = parse(self.job.text)
            if strict:
                check_typed(self.job.text)
            return tree
        except PartrevError as error:
            if strict:
                raise
            self.job.shapes.add(EVERYTHING)
            self.job.reads_outside = "#" in self.job.text
            raise UnknowableError(f"partrev cannot read it: {error}") from None

    def _named(self) -> list[FormulaJob]:
        resolver = self.document.resolver
        fields = resolver.fields(self.job.feature, self.job.text)
        named = ((resolver.model[name], path) for name, path in fields)
        return [other for feature, path in named for other in self.document.drivers(feature, path)]

    def _await_binding(self) -> None:
        """A cell that mirrors another gets its formula from the binding."""
        bindings = self.document.jobs(self.job.feature).get("cells", ())
        for binding in bindings:
            if cells.between(str(binding.path[2]), str(binding.path[-1]), (self.job.field,)):
                self._await([binding])
                if binding.error and not isinstance(binding.error, UnknowableError):
                    raise Inherited(binding)

    def _await(self, jobs: Sequence[FormulaJob]) -> None:
        if pending := [job for job in jobs if not job.done]:
            raise Waiting(pending)
        self.job.needs.update(dict.fromkeys(jobs))

    def _rebind(self) -> None:
        """`cells.Bind.B2.F2` makes those cells mirror another range, by giving each a formula."""
        job = self.job
        source, first, _ = value_of(self._tree(False), self)
        start, origin = cells.position(first), cells.position(str(job.path[2]))
        if not isinstance(source, Object) or not start or not origin:
            raise UnknowableError("partrev cannot follow this binding of cells")
        prefix = f"{source.document}#" if source.document != self.document.name else ""
        prefix += "" if source == Object(job.feature.name, self.document.name) else source.feature
        draft = self.document.draft(job.feature)
        for cell in cells.between(str(job.path[2]), str(job.path[3]), job.feature.expressions):
            row, column = cells.position(cell) or origin
            mirrored = cells.address(row - origin[0] + start[0], column - origin[1] + start[1])
            for bound in self.document.drivers(job.feature, (cell,)):
                if not bound.text.rstrip(")").endswith(mirrored):
                    bound.text = draft.expressions[cell] = f"{prefix}.{mirrored}"
                    job.changed = True

    def look_up(self, name: Name) -> Any:
        here = self.document.resolver.is_here(name.document)
        document = self.document if here else self._open(name.document)
        target = document.resolver.resolve(name, self.job.feature if here else None)
        if target is not None:
            return self._read(document, target)
        word = str(name.steps[0])
        if len(name.steps) == 1 and (unit := FREECAD_UNITS.get(word)):
            return unit
        resolver = document.resolver
        if len(name.steps) > 1:
            known = list({**resolver.by_label, **resolver.model.by_name})
            raise ExpressionError(f"there is no feature {word}", did_you_mean(word, known, "Use one of the features"))
        return self._read(document, NamedField(self.job.feature, word))

    def _open(self, name: str) -> OpenDocument:
        document = self.workspace.document(name, self.document)
        if document is None:
            hint = f"Put {name}{self.document.dialect.document_ending} where the link expects it."
            raise UnknowableError(f"the document {name} is not at hand", hint)
        return document

    def cells(self, span: Range) -> list[Any]:
        """Give the values of the cells of a range that are not empty."""
        sheet = self.job.feature
        found = self._read_cells(self.document, sheet, self.document.span(sheet, *span))
        return [value for value in found if value is not None]

    def _read_cells(self, document: OpenDocument, sheet: Feature, addresses: list[str]) -> list[Any]:
        """None stands for an empty cell."""
        self._await([job for cell in addresses for job in document.drivers(sheet, (cell,))])
        draft = document.draft(sheet)
        return [
            self._read(document, NamedField(sheet, cell)) if _is_filled(draft, cell) else None for cell in addresses
        ]

    def _table(self, document: OpenDocument, sheet: Feature, span: str) -> Any:
        """`cells[<<A3:B9>>]`. An end of | or - runs down or right to the first empty cell."""
        first, _, last = (document.resolver.key(sheet, end) or end.replace("$", "") for end in span.partition(":"))
        start = cells.position(first)
        if not last:
            return (
                self._read_cells(document, sheet, [first])[0]
                if start
                else self._read(document, NamedField(sheet, first))
            )
        if last not in ("|", "-") or not start:
            if cells.is_backwards(first, last):
                raise UnknowableError(f"the range {span} runs backwards")
            addresses = cells.every_cell(first, last)
            values.check_size(len(addresses))
            return tuple(self._read_cells(document, sheet, addresses))
        run: list[str] = []
        row, column = start
        while _is_filled(document.draft(sheet), cell := cells.address(row, column)):
            run.append(cell)
            row, column = (row + 1, column) if last == "|" else (row, column + 1)
        return tuple(self._read_cells(document, sheet, run))

    def follow(self, value: Any, steps: Sequence[Any]) -> Any:
        for at, step in enumerate(steps):
            if isinstance(value, Object) and isinstance(step, str):
                document = self._open(value.document)
                feature = document.resolver.feature(value.feature)
                if feature is None:
                    raise UnknowableError(f"{value.feature} is not in its document")
                target = document.resolver.within(feature, _as_nodes(steps[at:]))
                return self._read(document, target, as_attribute=True)
            value = values.member(value, step)
        return value

    def _read(self, document: OpenDocument, target: NamedField, as_attribute: bool = False) -> Any:
        """The value of a field.

        A property that is named directly gives some parts with their units, and a choice by its position. As an
        attribute of an object (`Box._self.Placement`) it has neither: an angle is in radians, and a choice is its word.
        """
        feature, key = target.feature, target.key
        if key in PLACEMENTS and not (key.startswith("__") and document.dialect.link_role in feature.inputs):
            key, as_attribute = "Placement", True
        draft, steps = document.draft(feature), steps_of(target.steps, self)
        path = _path(key, steps)
        drivers = document.drivers(feature, path)
        self._await(drivers)
        # An object's own formulas may read a value that follows from their result; they see it as it stands.
        self._await([job for job in document.sources(feature, key) if job not in self.workspace.running])
        if document is self.workspace.main:
            self.job.fields.add((feature.name, path))
            self.job.fields.update((feature.name, (source,)) for source in draft.reactions.sources(key))
        else:
            self.job.reads_outside = True
        for driver in drivers:  # a value that FreeCAD saved can stand in for one that we cannot work out
            saved = isinstance(driver.error, UnknowableError) and draft.has(key) and draft.raw(key) is not None
            if driver.error and not saved:
                raise Inherited(driver)
        if not draft.has(key):
            return self._read_other(document, feature, key, steps, as_attribute)
        if key == "Constraints" and isinstance(path[-1], str) and len(path) == 2:
            known = [constraint["name"] for constraint in draft.raw(key) if constraint.get("name")]
            hint = did_you_mean(str(path[1]), known, "Use one of its named constraints")
            raise ExpressionError(f"{feature.title} has no constraint {path[1]}", hint)
        is_measured = _is_measured(feature, path) and not draft.reactions.sources(key)
        if is_measured and not (key == "Constraints" and self._measure(document, feature)):
            self._doubt(document, feature, path)
        if as_attribute and key != "Constraints":
            value = draft.raw(key) if draft.choices(key) else draft.get(key, [])[0]
            if isinstance(value, str) and steps and isinstance(steps[0], list):
                value, steps = draft.get(key, steps)  # a script's table
            return self.follow(Matrix.like(value) if target.key.endswith("_matrix") else value, steps)
        if len(fixed_path(target.steps)) > 1 and draft.choices(key):  # Size.Enum[2]
            program = document.dialect.program
            raise UnknowableError(f"{program} gives the position of the present choice for this, whatever its index")
        return self.follow(*draft.get(key, steps))

    def _measure(self, document: OpenDocument, sketch: Feature) -> bool:
        """Bring a sketch's reference dimensions up to date, where that can be done."""
        workspace, drivers = self.workspace, document.drivers(sketch, ("Constraints",))
        if not workspace.measure or document is not workspace.main or self.job.feature is sketch:
            return False
        if any(driver in workspace.running for driver in drivers):  # the sketch depends on its own measure
            return False
        self._await(drivers)
        draft = document.draft(sketch)
        if sketch.name not in workspace.measured:
            workspace.measured[sketch.name] = solved = workspace.measure(draft.finish())
            if solved is not None:
                draft.keep("Constraints", list(solved))
        self.job.fields.add((sketch.name, ("Constraints",)))
        return workspace.measured[sketch.name] is not None

    def _read_other(
        self, document: OpenDocument, feature: Feature, key: str, steps: list[Any], as_attribute: bool
    ) -> Any:
        is_sheet = feature.kind == "spreadsheet"
        if is_sheet and key == "cells" and steps and isinstance(steps[0], list):
            return self.follow(self._table(document, feature, steps[0][0]), steps[1:])
        if key == "_self" and steps and isinstance(steps[0], str):
            return self._read(document, document.resolver.within(feature, _as_nodes(steps)), as_attribute=True)
        if key == "_self" or (is_sheet and key == "cells"):
            return self.follow(Object(feature.name, document.name), steps)
        if key == "Name":
            return self.follow(feature.name, steps)
        if links := document.draft(feature).inputs.get(key):
            found = [Object(link.feature, document_of(link) or document.name) for link in links]
            indexed = len(found) > 1 or (steps and isinstance(steps[0], list))
            return self.follow(found if indexed else found[0], steps)
        of_members_placement = key.endswith(".") and steps and steps[0] in PLACEMENTS
        if (
            feature.inputs.get(document.dialect.link_role)
            and key not in (*BUILT_IN, *PLACEMENTS)
            and not of_members_placement
        ):
            return self._read_through(document, feature, [key, *_as_nodes(steps)], as_attribute)
        if is_sheet:
            known = list(document.resolver.aliases(feature))
            what = f"nothing in {key}" if cells.position(key) else f"no alias {key}"
            raise ExpressionError(f"{feature.title} has {what}", did_you_mean(key, known, "Use one of its aliases"))
        self._doubt(document, feature, _path(key, steps))
        hint = did_you_mean(key, sorted(feature.parameters), "Name a cell as Spreadsheet.alias, or one of its fields")
        text = f"{feature.title}.{spell(_path(key, steps))} is not among the values that the file saves"
        raise UnknowableError(text, hint)

    def _read_through(self, document: OpenDocument, link: Feature, steps: list[Any], as_attribute: bool) -> Any:
        """A property of what a link shows, which may be in another document, or be chosen by a formula."""
        drivers = document.drivers(link, (document.dialect.link_role,))
        self._await(drivers)
        if failed := [driver for driver in drivers if driver.error and not isinstance(driver.error, UnknowableError)]:
            raise Inherited(failed[0])
        found = self.workspace.shown_by(document, link)
        if found is None:
            raise UnknowableError(
                f"what {link.title} links to is not at hand", "Put its file where the link expects it."
            )
        return self._read(found[0], found[0].resolver.within(found[1], steps), as_attribute)

    def _doubt(self, document: OpenDocument, feature: Feature, path: Path) -> None:
        is_main = document is self.workspace.main
        if is_main or self.workspace.others.has_new_values(document.resolver.model):
            self.job.doubt = f"{feature.title}.{spell(path)} is measured from geometry"
            self.job.shapes.add(feature.name if is_main else ELSEWHERE)


def _is_filled(sheet: FeatureDraft, cell: str) -> bool:
    """A cell with only an alias or a style is empty."""
    return cell in sheet.expressions or (cell in sheet.parameters and sheet.raw(cell) not in (None, ""))


def _as_nodes(steps: Sequence[Any]) -> list[Any]:
    """Steps that were worked out, as a name holds them."""
    return [step if isinstance(step, str) else Constant(step[0]) for step in steps]


def _path(key: str, steps: list[Any]) -> Path:
    path: list[str | int] = [key]
    for step in steps:
        if isinstance(step, list) and not isinstance(step[0], int):
            break
        path.append(step if isinstance(step, str) else step[0])
    return tuple(path)


def _is_measured(feature: Feature, path: Path) -> bool:
    key = str(path[0])
    if key == "Placement":
        return feature.attached
    if key == "Constraints" and path[1:] and isinstance(path[1], int):
        return not all(constraint.get("driving", True) for constraint in feature.value(key)[path[1] :][:1])
    computed = key in feature.parameters and feature.parameters[key].computed and feature.kind != "spreadsheet"
    return computed or key == "Geometry"
