"""The serial console, and the commands that it shares with remote control."""
