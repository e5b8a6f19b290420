import pytest

from support.reports import publisher
from wetwell.base.mqtt import Link
from wetwell.bench.broker import HOST
from wetwell.monitor.service import monitoring


@pytest.fixture
def db(tmp_path):
    return tmp_path / "estações #1?.db"


@pytest.fixture
def monitor(broker, db):
    with monitoring(Link(HOST, broker.port), db, 0) as running:
        yield running


@pytest.fixture
def publish(broker):
    with publisher(broker.port) as send:
        yield send
