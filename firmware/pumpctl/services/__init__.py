"""Work beside the scan. The console, the display and the network build on `service`."""
