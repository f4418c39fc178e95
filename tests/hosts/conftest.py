import warnings

import pytest

from tests.calc import running_calc
from tests.hosts.fake_excel import Excel, xlwings_as_on_windows
from xlreliability.hosts.excel.build import build


@pytest.fixture(scope="session")
def calc():
    with running_calc(addin=True) as calc:
        yield calc


@pytest.fixture(scope="session")
def xlam(tmp_path_factory):
    path = tmp_path_factory.mktemp("excel") / "xlreliability.xlam"
    path.write_bytes(build())
    return path


@pytest.fixture(scope="session")
def vba(xlam):
    """The built add-in's modules, as a reader other than its writer finds them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(xlam))
    modules = {name.rpartition(".")[0]: source for _, _, name, source in parser.extract_macros()}
    parser.close()
    return modules


@pytest.fixture(scope="module")
def com_server():
    with xlwings_as_on_windows() as server:
        yield server


@pytest.fixture
def excel(vba, com_server, monkeypatch):
    return Excel(vba, com_server, monkeypatch)
