from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from starlette.responses import PlainTextResponse

from wetwell.base.errors import InputError, WetwellError
from wetwell.base.web import serving

PAGE = PlainTextResponse("the page")


@pytest.fixture(scope="module")
def url():
    with serving(PAGE, 0) as address:
        yield urlsplit(address)


def ask(url, method="GET", **headers):
    connection = HTTPConnection(url.hostname, url.port)
    connection.request(method, "/", headers=headers)
    with connection.getresponse() as response:
        answer = response.status, response.read(), response.headers
    connection.close()
    return answer


def test_it_serves_on_loopback_and_forbids_foreign_scripts(url):
    status, body, headers = ask(url)
    assert (url.hostname, status, body) == ("127.0.0.1", 200, b"the page")
    assert "default-src 'self';" in headers["Content-Security-Policy"]
    assert headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:1", 200), ("[::1]:1", 200), ("other.test", 403), ("127.0.0.1.other.test", 403)],
)
def test_a_name_that_another_site_points_here_is_refused(url, host, status):
    assert ask(url, Host=host)[0] == status


def test_only_the_page_itself_may_post(url):
    assert ask(url, "POST", Origin=f"http://{url.netloc}")[0] == 200
    for origin in ("http://other.test", "null", "http://127.0.0.1:1"):
        assert ask(url, "POST", Origin=origin)[0] == 403


def test_a_busy_or_impossible_port_is_named(url):
    with pytest.raises(WetwellError, match=f"port {url.port} is in use"), serving(PAGE, url.port):
        pass
    with pytest.raises(InputError, match="up to 65535"), serving(PAGE, 70000):
        pass


def test_the_port_is_free_again_afterwards():
    with serving(PAGE, 0) as first:
        ask(urlsplit(first))
    with serving(PAGE, urlsplit(first).port) as second:
        assert second == first
