"""Settings, files and firmware that arrive from afar. They get less trust than those on USB."""

import binascii

from pumpctl import const
from pumpctl.base.borrow import borrow
from pumpctl.console.upload import FILES, Upload
from pumpctl.remote.trial import Trial, staged_name
from pumpctl.settings.checks import needs_usb
from pumpctl.settings.upgrade import changed_services
from pumpctl.store import saved

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.base.framing import Message
    from pumpctl.services.service import Board


def uploader(board: "Board") -> Upload:
    return RemoteUpload(board)


class RemoteUpload(Upload):
    def do_file(self, request: "Message") -> None:
        if request["name"] == "key":
            raise ValueError("key_by_usb")
        name = staged_name(FILES[FILES.index(request["name"])], int(request["checksum"]))
        saved.replace("/" + name, self.take_parts(request))

    def apply(self, old: "Message | None", new: "Message") -> None:
        board = self.board
        if not old or needs_usb(old, new):
            raise ValueError("settings_by_usb")
        if not board.healthy or any(service.NAME == "trial" for service in board.services):
            raise ValueError("still_trying")
        if changed_services(old, new):
            board.services.append(Trial(board, old, new))
        else:
            super().apply(old, new)

    def do_update(self, request: "Message") -> "Message":
        """It brings the signed order."""
        remote = self.board.remote
        if not (remote and remote.allows_updates):
            raise ValueError("updates_off")
        if not self.board.healthy:
            raise ValueError("still_trying")
        sealed = b"".join(self.take_parts(request))
        return borrow("pumpctl.remote.updater").Updater.of(remote).begin(sealed)

    def do_chunk(self, request: "Message") -> "Message":
        remote = self.board.remote
        if not (remote and remote.updater):
            return {"state": ""}
        return remote.updater.take(request["place"], binascii.a2b_base64(request["data"]))
