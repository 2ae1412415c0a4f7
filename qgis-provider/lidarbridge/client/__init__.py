"""Finds, starts and calls the sidecar."""
