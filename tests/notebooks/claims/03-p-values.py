import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from dipkit.methods.dip import table
from tests.notebooks.prose import claim


@claim("82 0.035")
def galaxies(velocity, galaxy_dip, uniform_dips, normal_dips):
    assert len(velocity) == 82 and round(galaxy_dip, 3) == 0.035
    assert np.median(uniform_dips) > 1.1 * np.median(normal_dips)
    assert abs(np.mean(uniform_dips >= galaxy_dip) - 2 / 3) < 0.03


@claim("43 100,000 0.9999 0.0001")
def table_size():
    roots, _, log_pvalues = table._table()
    assert len(roots) == 43
    assert_allclose(np.square(roots)[[0, -1]], [4, 100_000])
    assert_allclose(np.exp(log_pvalues[[1, -1]]), [0.9999, 0.0001])


@claim("0.15")
def small_bootstrap(nineteen, p_by_counting):
    assert p_by_counting(0.15, nineteen) == 0.15 > 5 * dk.dip_pvalue(0.15, 10)


@claim("0.1305 0.1397 0.1457 0.1508 0.1596 0.84 0.021")
def table_by_hand(row):
    assert_allclose(table.critical_dip(np.array(row[1]), 10), row[0], atol=5e-5)
    assert round((0.15**2 - 0.1457**2) / (0.1508**2 - 0.1457**2), 2) == 0.84
    assert round(dk.dip_pvalue(0.15, 10), 3) == 0.021


@claim("66.78 0.0297 0.6177 0.4120 0.029")
def function_by_hand():
    b = 17.30784 * np.sqrt(10) + 12.04918
    e = np.exp(6.5 - 0.15 * b)
    assert round(b, 2) == 66.78 and round(e, 4) == 0.0297
    terms = 0.6 * (1 + 1.6 * e) ** (1 / 1.6), 0.4 * (1 + 0.2 * e) ** 5
    assert_allclose(terms, [0.6177, 0.4120], atol=1e-4)
    assert round(dk.dip_pvalue(0.15, 10, "function"), 3) == 0.029


@claim()
def three_points():
    assert dk.dip_pvalue(0.25, 3) == dk.dip_pvalue(0.25, 3, "function") == 1


@claim("0.056 0.05 0.01")
def the_tube_widens():
    assert round(table.critical_dip(0.05, 82), 3) == 0.056 < table.critical_dip(0.01, 82)


@claim("0.68")
def each_method_in_the_widget(widget):
    for method in ("function", "bootstrap", "table"):
        widget.params = {"method": method}
        assert abs(widget.trace.result.pvalue - 0.68) < 0.01


@claim("4000")
def dragging_the_big_group_apart(widget, velocity):
    for middle in (20_500, 21_000, 22_000):
        widget.data = velocity + 4000 * velocity.between(middle, 28_000)
        assert widget.trace.result.pvalue < 0.001
        widget.undo()


@claim()
def real_data(results):
    for (name, method), result in results.items():
        assert result.unimodal == (name == "galaxies")
        assert result.pvalue_is_bound == (name == "eruptions" and method == "bootstrap")
        assert result.pvalue_is_extrapolated == (name == "eruptions" and method != "bootstrap")


@claim()
def far_out(results):
    assert results["eruptions", "function"].pvalue > 1e5 * results["eruptions", "table"].pvalue


@claim("0.02 0.07 0.03")
def bauer_and_others(compared, published):
    pvalues = np.array(list(compared.values()))
    assert np.ptp(pvalues.mean(axis=2), axis=1).max() < 0.02
    assert np.abs(pvalues.mean(axis=2) - published).max() < 0.07
    assert round(pvalues.std(axis=2).max() / 10, 2) == 0.03


@claim()
def timing(seconds):
    assert seconds["bootstrap"] > 5 * max(seconds["table"], seconds["function"])


@claim()
def level(alarms):
    assert all(abs(flat - 0.05) < 0.01 and bell < 0.005 for flat, bell in alarms.values())


@claim("50 5000")
def power_grows(power):
    assert max(power[50]) < 0.3 and min(power[5000]) > 0.98


@claim("7 3")
def small_groups(velocity):
    assert (np.sum(velocity < 12_000), np.sum(velocity > 30_000)) == (7, 3)


@claim("0.68", exercise=2)
def galaxy_pvalue(galaxy_dip):
    assert abs(dk.dip_pvalue(galaxy_dip, 82) - 0.68) < 0.006


@claim("0.1 0.02", exercise=3)
def six_points(worst, at_least_dip):
    assert worst[6] > 0.1 and worst[200] < 0.02 and round(1 / at_least_dip) == 7
