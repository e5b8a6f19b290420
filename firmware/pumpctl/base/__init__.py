"""Checksums, frames, numbers and imports. Nothing here knows what a pump station is."""
