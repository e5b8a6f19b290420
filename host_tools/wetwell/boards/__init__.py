"""The chips and the boards, and which of their pins can do what."""
