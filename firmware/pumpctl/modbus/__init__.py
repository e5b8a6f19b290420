"""A Modbus server, on RS-485 or TCP."""
