"""Who set each dimension of the selected feature."""

import FreeCADGui

from .context import Context, Page
from .program import Answer, Result
from .widgets import Lines, column, label, subject, who_and_when


class BlamePage(Page):
    """Follows FreeCAD's selection."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.heading, self.lines = label(), Lines()
        self.setLayout(column(self.heading, self.lines))

    def refresh(self) -> None:
        self.lines.clear()
        if (name := self._selected()) is None:
            self.heading.setText("Select a feature, a sketch or a spreadsheet, to see who set its dimensions.")
            return
        self.heading.setText("…")
        arguments = ["blame", "--json", self.part.file, name]
        self.context.read(arguments, lambda result: self._show(result) if self._selected() == name else None)

    def _selected(self) -> str | None:
        return next((each.Name for each in FreeCADGui.Selection.getSelection(self.part.name)), None)

    def _show(self, result: Result) -> None:
        self.lines.clear()
        if not result.json.get("features"):
            is_new = any(words in result.err for words in ("no feature or field", "not in revision", "nothing is"))
            self.heading.setText("It is not committed yet." if is_new else result.said)
            return
        feature = result.json["features"][0]
        self.heading.setText(f"{feature['label']}, as it was last committed:")
        for field in feature["fields"]:
            if field["telling"] or field["revision"] != feature["added"]:
                formula = f" = {field['expression']}" if field["expression"] else ""
                self._add(f"{field['title']} {field['text']}{formula}", field["revision"])
        self._add("added", feature["added"])
        self.lines.expandAll()

    def _add(self, text: str, origin: Answer) -> None:
        why, time = origin["cause"] or subject(origin), ""
        if operation := origin["operation"]:
            why, time = f"{why} ({operation['name']})", operation["time"]
        self.lines.add(f"{who_and_when(origin, time)}\n{why}", self.lines.add(text))
