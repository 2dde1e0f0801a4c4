"""FreeCAD runs this as it starts, with or without its window."""

import partrev_addon.observer

partrev_addon.observer.start()
