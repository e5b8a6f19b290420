"""The acceptance test: the proof of the guard, each fault, and each pair of faults."""
