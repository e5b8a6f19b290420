"""What a board is told about its station: which pin carries which signal, and its settings."""
