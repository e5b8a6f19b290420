"""Feed recorded inputs to the control core as a board gets it, and print its events."""

import still_board

still_board.install({})  # the linker joins the core with the drivers
__import__("pumpctl.linked_replay")
