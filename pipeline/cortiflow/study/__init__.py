"""The settings and the sheet, checked once at the door."""
