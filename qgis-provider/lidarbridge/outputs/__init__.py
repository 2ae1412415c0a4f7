"""Hands the sidecar's results to QGIS."""
