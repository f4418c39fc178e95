import pytest

from tests.calc import running_calc


@pytest.fixture(scope="package")
def calc():
    """A real Calc that does not have our add-in."""
    with running_calc() as calc:
        yield calc
