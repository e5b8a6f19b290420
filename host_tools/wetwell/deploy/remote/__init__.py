"""Reach a station through the broker: its key, its commands, its updates, and a whole fleet."""
