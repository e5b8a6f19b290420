"""Tell people of alarms: who, when, in which words, and until it has arrived."""
