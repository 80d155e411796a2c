"""Typed tables keep their meaning."""

import laguerre as lg
import numpy as np
import pandas as pd
import pytest


def rate(data, **options):
    return lg.fit(data, family="exponential", **options).lifetime["parameters"]["rate"]


def test_labels_are_not_data():
    assert rate(pd.DataFrame({1000: [10.0, 20.0, 30.0]})) == pytest.approx(3 / 60)


def test_no_row_is_a_total():
    frame = pd.DataFrame({"site": ["north", "south", "Total"], "hours": [10.0, 20.0, 30.0]})
    assert rate(frame) == pytest.approx(3 / 60)


def test_a_named_index_is_a_column():
    frame = pd.DataFrame({"hours": [10.0, 20.0, 30.0], "failed": [True, False, True]}).set_index("failed")
    assert rate(frame) == pytest.approx(2 / 60)


def test_series_are_not_paired_by_position():
    with pytest.raises(lg.LaguerreError, match="indexes differ"):
        lg.fit(pd.Series([10.0, 20.0, 30.0]), failed=pd.Series([1, 0, 1], index=[2, 1, 0]))


def test_timedeltas_keep_their_length():
    lengths = np.array([1, 2, 3], dtype="m8[D]")
    assert rate(lengths) == pytest.approx(3 / 144)
    with pytest.raises(lg.LaguerreError, match="plain numbers"):
        lg.empirical(lengths)


def test_coarse_datetimes_are_times():
    start = np.array(["2025-01-01T00", "2025-01-02T00", "2025-01-04T00"], dtype="M8[h]")
    assert rate({"start": start, "end": start + np.timedelta64(2, "h")}) == pytest.approx(2 / (22 + 46))


def test_show_gives_the_records():
    assert len(lg.fit([10.0, 20.0, 30.0], failed=[1, 0, 1], show=True).to_pandas()) == 3


def test_the_records_of_repairable_assets_are_fitted():
    fleet = lg.fit(age=[400, 700, 1000, 800, 1000], asset=list("AAABB"), failed=[1, 1, 0, 1, 0], family="power-law")
    assert fleet.lifetime["parameters"]["shape"] == pytest.approx(-3 / np.log(0.4 * 0.7 * 0.8))
    assert fleet.model.solve("failures", 1000)["failures"].value == pytest.approx(1.5)
    assert fleet.plot().get_ylabel() == "mean cumulative failures"

    orders = pd.DataFrame({"raised": pd.to_datetime(["2024-01-02", "2024-01-11", "2024-01-14"])})
    assert lg.fit(orders, start="raised", unit="day", family="exponential").lifetime["parameters"] == {
        "rate": pytest.approx(1 / 6)
    }
    assert lg.fit(exposure=[300, 700], count=[0, 2]).lifetime["parameters"] == {"rate": pytest.approx(0.002)}


def test_a_known_shape_gives_a_probability_plot_or_a_bound():
    fitted = lg.fit([300, 400, 500], failed=[1, 1, 0], family="weibull", fix={"shape": 2})
    assert fitted.lifetime["parameters"]["scale"] == pytest.approx(500)
    assert "63.2" in [label.get_text() for label in fitted.plot()[0].get_yticklabels()]
    unfailed = lg.fit([300, 400], failed=[0, 0], family="weibull", fix="shape=2")
    assert unfailed.lifetime["bounds"] == {"scale": pytest.approx(500 / np.sqrt(np.log(20)))}
