import dipkit as dk
from tests.notebooks.prose import claim

MIXTURES = ("equal, 3 apart", "3 to 1, 4 apart")
PEAKED, FLAT = ("normal", "skewed"), ("uniform", "soft plateau")


@claim("600 12")
def try_it(lopsided):
    assert ((lopsided < 5).sum(), (lopsided > 5).sum()) == (600, 12)
    widget = dk.explore(dk.mode_test, lopsided, random_state=0)
    for method in ("excess_mass", "silverman", "scan"):
        widget.params = {"method": method}
        assert widget.trace.result.rejected == (method == "scan")


@claim()
def the_dip(table):
    assert all(table[shape]["dip"] <= 0.05 for shape in FLAT)
    assert all(table[shape]["dip"] <= 0.01 for shape in PEAKED)
    assert all(table[shape]["dip"] < 0.3 for shape in MIXTURES)


@claim()
def the_excess_mass(table):
    assert all(table[shape]["excess mass"] > table[shape]["dip"] + 0.15 for shape in MIXTURES)
    assert all(table[shape]["excess mass"] <= 0.07 for shape in (*PEAKED, "uniform"))
    assert 0.08 <= table["soft plateau"]["excess mass"] <= 0.14


@claim()
def silverman(table):
    assert all(max(table[shape], key=table[shape].get) == "Silverman" for shape in MIXTURES)
    assert all(table[shape]["Silverman"] >= 0.15 for shape in FLAT)
    assert all(table[shape]["Silverman"] <= 0.07 for shape in PEAKED)


@claim()
def the_cautious(table):
    assert all(table[shape]["UU"] <= 0.03 for shape in MIXTURES)


@claim()
def far_points(table, by_scan):
    assert max(table["3% far away"].values()) < 0.3
    assert 0.15 < by_scan[6] < 0.25
    assert by_scan[10] > 0.9


@claim()
def the_scan(table):
    assert all(table[shape]["scan"] <= 0.09 for shape in (*PEAKED, *FLAT))
    for shape in MIXTURES:
        assert table[shape]["dip"] < table[shape]["scan"] < table[shape]["excess mass"]
    assert table["equal, 3 apart"]["scan"] < table["equal, 3 apart"]["dip"] + 0.1


@claim()
def without_folding(unfolded):
    assert 0.15 < unfolded < 0.25


@claim("70", exercise=1)
def a_reckless_test(power, alarms):
    assert power > 0.7
    assert alarms > 0.5


@claim("800 1600", exercise=2)
def more_data(needed):
    assert needed[800] < 0.5 < needed[1600]
