"""Errors, files, processes and connections. Nothing here knows what a pump station is."""
