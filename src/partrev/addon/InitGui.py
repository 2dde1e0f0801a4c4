"""FreeCAD runs this as its window starts."""

import partrev_addon.window

partrev_addon.window.start()
