"""Two versions of a file, with the parts that each takes from other files."""

from dataclasses import replace

from partrev.formats.step.compare.models import compare_solid_models
from partrev.formats.step.modelling import SurveyModel
from partrev.formats.step.other_files import Assembled
from partrev.formats.step.text import NO_PMI
from partrev.model.differences import COLOUR_FIELD, PartDiff
from partrev.parts.part_source import PartSource


def compare_with_other_files(old: PartSource, new: PartSource) -> PartDiff:
    """Compare two assemblies as though each held all its parts. A file that one side lacks is read in neither."""
    wholes = Assembled(old), Assembled(new)
    lacking = {name for whole in wholes for name in whole.lacking}
    if any(name in lacking for whole in wholes for name in whole.used.keys() - whole.lacking.keys()):
        wholes = Assembled(old, lacking), Assembled(new, lacking)
    before, after = (
        replace(SurveyModel(whole.survey.header, whole.file).model, properties=source.reading.model.properties)
        for whole, source in zip(wholes, (old, new), strict=True)
    )
    found = compare_solid_models(before, after, new.path)
    unread = dict.fromkeys(line for whole in wholes for line in whole.unread if line != NO_PMI)
    found = replace(found, not_compared=(*unread, *found.not_compared), compared=found.compared and not lacking)
    for name, now in wholes[1].used.items():
        if (was := wholes[0].used.get(name)) and was.data != now.data:
            found = _with_stated(found, compare_solid_models(was.reading.model, now.reading.model, name))
    return found


def _with_stated(whole: PartDiff, part: PartDiff) -> PartDiff:
    """Add what one of the other files says besides its shapes and colours, which the whole has already."""
    changes = (replace(each, text=f"{part.path}: {each.text}", cause=None) for each in part.document)
    return replace(
        whole,
        document=(*whole.document, *(each for each in changes if each.field != COLOUR_FIELD)),
        not_compared=(*whole.not_compared, *(f"{part.path}: {line}" for line in part.not_compared)),
        compared=whole.compared and part.compared,
    )
