"""Runs the finders of features over a solid, in the order in which they claim faces."""

from partrev.geometry.faces.graph import FaceGraph
from partrev.recognition.blends import mark_bevels, mark_blends, name_blends
from partrev.recognition.bosses import find_bosses
from partrev.recognition.features import NamedFeature
from partrev.recognition.holes import find_holes
from partrev.recognition.recesses import find_recesses
from partrev.recognition.survey import Survey


def find_features(graph: FaceGraph) -> list[NamedFeature]:
    """Recognise features by geometry alone, whatever the order of the faces. A face in none of them is stock."""
    return survey_of(graph).features


def survey_of(graph: FaceGraph) -> Survey:
    """Recognise the features, and keep what was learnt on the way to them."""
    survey = Survey(graph)
    if graph.faces:
        for step in (find_holes, mark_blends, find_bosses, find_recesses, mark_bevels, name_blends):
            step(survey)
    survey.features.sort(
        key=lambda feature: (feature.family, feature.type, [round(part, 3) for part in feature.origin])
    )
    return survey
