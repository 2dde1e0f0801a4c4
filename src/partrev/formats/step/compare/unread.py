"""Differences in what two files hold besides their shapes. Each topic has a hash, and some texts to name it by."""

from partrev.base.words import some
from partrev.formats.step.compare.callouts import redrawn
from partrev.formats.step.unread import PMI
from partrev.model.feature import Model, Value


def unread_differences(old: Model, new: Model) -> tuple[list[str], list[str]]:
    """Give the lines for "not compared", and notes on what one exporter left out or wrote in its own way."""
    before, after = (model.properties.get("unread") for model in (old, new))
    is_built = before is None or after is None  # bare solids, which never hold any of it
    before, after = before or {}, after or {}
    differences, notes = [], []
    for name in sorted(before.keys() | after.keys()):
        was, now = before.get(name), after.get(name)
        is_same = was and now and was["gist"] == now["gist"]
        if name == PMI and not (is_built or is_same) and (drawn := redrawn(old, new)):
            differences.append(f"the drawn lines of {some(drawn, 5)} differ, and partrev does not read them")
            continue
        if was and now:
            if was["gist"] != now["gist"]:
                differences.append(f"its {name} differ{_texts(was, now)}, and partrev does not read them")
            elif was["digest"] != now["digest"]:
                notes.append(f"its {name} have the same names, but are written in another way")
            continue
        line = f"only the {'new' if now else 'old'} file has {name}"
        if is_built or {**before, **after}[name]["often_dropped"]:
            notes.append(line)
        else:
            differences.append(f"{line}, and partrev does not read them")
    return differences, notes


def _texts(old: Value, new: Value) -> str:
    if not (old["texts"] and new["texts"]):
        return ""
    gone = some([f'"{text}"' for text in old["texts"] if text not in new["texts"]])
    came = some([f'"{text}"' for text in new["texts"] if text not in old["texts"]])
    if gone and came:
        return f" ({gone} → {came})"
    return f" (added {came})" if came else f" (removed {gone})" if gone else ""
