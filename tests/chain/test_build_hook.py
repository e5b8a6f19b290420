"""The build takes pip's own settings."""

import os
import runpy
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from pypi_simple import NoSuchProjectError

HOOK = Path(__file__).parents[2] / "host_tools/build_hook.py"


def test_the_download_goes_through_the_proxy_and_to_the_index_of_pip_conf(tmp_path, monkeypatch):
    asked = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    for name in [name for name in os.environ if "PROXY" in name.upper() or name[:4] == "PIP_"]:
        monkeypatch.delenv(name)
    with HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.handle_request, daemon=True).start()
        address = f"http://127.0.0.1:{proxy.server_port}"
        (tmp_path / "pip.conf").write_text(f"[global]\nproxy={address}\nindex-url={address}/own")
        monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
        with pytest.raises(NoSuchProjectError):
            runpy.run_path(str(HOOK))["download_umqtt"]()
    assert asked == [f"{address}/own/micropython-umqtt-simple/"]  # whole, as a proxy is asked
