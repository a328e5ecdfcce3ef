import pytest

from desktop.workspace.store import Workspace
from tests.support.runs import sample_run


@pytest.fixture
def result():
    return sample_run()[1]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "月末 100% #1.tailmark"


@pytest.fixture
def workspace(path):
    with Workspace.create(path) as workspace:
        yield workspace
