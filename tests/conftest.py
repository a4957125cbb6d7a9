import pytest
from hypothesis import HealthCheck, settings

from sage_polarization.algebra.modular.reconstruction import reconstruct
from sage_polarization.cli import main
from sage_polarization.discovery.integrals import ansatz

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def shell(capsys):
    """Run the command line, and return its status, output and messages."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def wrong_reconstruction(monkeypatch):
    """Double the first polynomial of every reconstruction, so that the searches guess wrong."""

    def wrong(*arguments):
        first, *others = reconstruct(*arguments)
        return [{monomial: 2 * c for monomial, c in first.items()}, *others]

    monkeypatch.setattr(ansatz, "reconstruct", wrong)
