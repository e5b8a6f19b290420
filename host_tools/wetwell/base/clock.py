"""What a board's PC waits by, and what the bench keeps pace with. Tests share one between them."""

import time


class Clock:
    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)
