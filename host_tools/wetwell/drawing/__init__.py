"""What plots and circuit drawings are made with."""
