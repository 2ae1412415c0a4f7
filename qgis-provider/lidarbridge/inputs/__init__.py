"""Turns what the user chose in QGIS into the arguments of the sidecar."""
