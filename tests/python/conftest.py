import laguerre as lg
import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture
def unit():
    return lg.repairable(lg.weibull(shape=1.5, scale=100), lg.lognormal(mu=1, sigma=0.8))


@pytest.fixture
def measured(tmp_path):
    """A model whose long-run availability is m / (m + 3), and whose files have since been deleted."""
    (tmp_path / "repairs.csv").write_text("hours\n1\n2\n6\n")
    (tmp_path / "m.toml").write_text(
        "model = 'blocks'\nstructure = 'a'\nparameters.m = 97\nuncertainty.m = 'lognormal(median = m, sigma = 0.2)'\n"
        "[components.a]\nlifetime = 'gamma(shape = 2, mean = m)'\nrepair = \"empirical(file = 'repairs.csv')\"\n"
    )
    model = lg.load(tmp_path / "m.toml")
    for file in tmp_path.iterdir():
        file.unlink()
    return model
