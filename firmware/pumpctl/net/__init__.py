"""Links, and the services that use them. Every wait has a deadline, and none holds up the loop."""
