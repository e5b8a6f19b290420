"""Search for better levels and timers, with the real controller on the station's own inflow."""
