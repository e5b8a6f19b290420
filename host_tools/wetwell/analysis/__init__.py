"""What a station's own record shows, and which settings would suit it better."""
