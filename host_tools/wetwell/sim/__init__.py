"""Run the firmware's own control core against a simulated well."""
