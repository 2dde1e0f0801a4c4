"""A part on its way to the shop: its properties, release letters and change orders, bills, and suppliers' packages."""
