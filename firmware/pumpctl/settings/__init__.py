"""What the settings may hold, in any release. The host tools read this too."""
