"""Run the firmware's own control core against a simulated well."""

from wetwell.sim.engine import simulate
from wetwell.sim.summary import Summary

__all__ = ["Summary", "simulate"]
