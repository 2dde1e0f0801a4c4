"""What must hold of any model that a reader gives."""

import json

from partrev.diff.compare import compare_models
from partrev.model import events
from partrev.model.changes import events_between, with_ids
from partrev.model.feature import Model
from partrev.model.fold import fold


def check_model(model, other=None):
    """It can be committed, comes back from its events, and can be compared."""
    stored = events.encode(with_ids(events_between(Model(), model), "fuzz"))
    json.loads(stored, parse_constant=_not_finite)
    assert not events_between(fold(events.decode(stored)), model), "its events give another model"
    compare_models(other, model)


def _not_finite(word):
    raise AssertionError(f"the model holds {word}")
