"""The control core with its pins and its flash: one scan, and the state that it leaves."""
