"""A STEP, IGES or BREP file, laid out to be drawn."""

from collections import Counter

from partrev.formats.step.modelling import SurveyModel
from partrev.formats.step.other_files import Assembled
from partrev.formats.step.placing import bodies_for
from partrev.geometry.facets import matrix_of
from partrev.model.frame import Frame
from partrev.parts.layout import Gap, Layout, Placed
from partrev.parts.part_source import PartSource


def placed_layout(source: PartSource) -> Layout:
    """Lay out a file to be drawn. The uses of a piece that has several share one body, and have a matrix each."""
    whole = Assembled(source)
    modelled = SurveyModel(whole.survey.header, whole.file)
    uses = [use for use in modelled.uses if modelled.face_names[use.piece]]
    counts = Counter(use.piece for use in uses)
    made = {use.piece: use if counts[use.piece] == 1 else modelled.unplaced(use.piece) for use in uses}
    bodies = dict(zip(made, bodies_for(source, whole, modelled, list(made.values())), strict=True))
    placed = [
        Placed(bodies[use.piece], matrix_of(use.frame if counts[use.piece] > 1 else Frame()), use.holders)
        for use in uses
    ]
    return Layout(placed, list(map(Gap, whole.unread)), floating=True)
