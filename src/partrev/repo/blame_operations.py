"""Which of a revision's operations last set a field."""

from collections.abc import Collection, Iterator, Sequence

from partrev.model.events import Event, OperationBegan
from partrev.model.feature import Model
from partrev.model.fold import fold
from partrev.parts.reading import Reading
from partrev.repo.models import Models
from partrev.repo.operations.recorded import Operation, operations_of
from partrev.repo.part_history import Traced, VersionStep
from partrev.storage.records import Version
from partrev.storage.store import Store


def last_operations(store: Store, version: Version, spots: Collection[Traced]) -> dict[Traced, Operation]:
    """Give the last of a version's operations that added or changed each of these, where one did."""
    operations = operations_of(store, version)
    if not operations:
        return {}
    models = Models(store)
    groups = list(_by_operation(models.events(version)))
    if len(groups) != len(operations):  # a later reader may have found that they no longer fit
        return {}
    states = [models.folded(store.history.previous(version))]
    for events in groups:
        states.append(fold(events, states[-1]))
    found, waiting = {}, {spot: spot for spot in spots}
    for at in reversed(range(len(operations))):
        if not _touches(groups[at], {spot.feature for spot in waiting.values()}):
            continue
        step = VersionStep(None, _reading(states[at]), Reading(states[at + 1]), recorded=True)
        for key, spot in list(waiting.items()):
            if (was := step.before(spot)) and not step.changes(spot, derived=False):
                waiting[key] = was
            else:
                found[key] = operations[at]
                del waiting[key]
    return found


def _by_operation(events: Sequence[Event]) -> Iterator[Sequence[Event]]:
    starts = [at for at, event in enumerate(events) if isinstance(event, OperationBegan)]
    for start, stop in zip(starts, [*starts[1:], len(events)], strict=False):
        yield events[start:stop]


def _touches(events: Sequence[Event], names: Collection[str]) -> bool:
    features = (getattr(event, "feature", "") for event in events)
    renames = bool(names) and any(hasattr(event, "names") for event in events)
    return renames or any(getattr(feature, "name", feature) in names for feature in features)


def _reading(model: Model) -> Reading | None:
    return Reading(model) if model.properties else None
