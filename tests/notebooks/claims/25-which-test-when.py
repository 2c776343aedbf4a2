from tests.notebooks.prose import says

MIXTURES = ("equal, 3 apart", "3 to 1, 4 apart")
PEAKED, FLAT = ("normal", "skewed"), ("uniform", "soft plateau")


@says(
    "**The dip test keeps its promise everywhere**",
    "on peaked shapes it hardly ever raises an alarm",
    "it misses most samples of both mixtures",
)
def the_dip(table):
    assert all(table[shape]["dip"] <= 0.05 for shape in FLAT)
    assert all(table[shape]["dip"] <= 0.01 for shape in PEAKED)
    assert all(table[shape]["dip"] < 0.3 for shape in MIXTURES)


@says("finds both mixtures far more often", "it raises about twice the promised false alarms")
def the_excess_mass(table):
    assert all(table[shape]["excess mass"] > table[shape]["dip"] + 0.15 for shape in MIXTURES)
    assert all(table[shape]["excess mass"] <= 0.07 for shape in (*PEAKED, "uniform"))
    assert 0.08 <= table["soft plateau"]["excess mass"] <= 0.14


@says(
    "**Silverman's test has the most power",
    "three or more times the promised false alarms",
    "there its level holds",
)
def silverman(table):
    assert all(max(table[shape], key=table[shape].get) == "Silverman" for shape in MIXTURES)
    assert all(table[shape]["Silverman"] >= 0.15 for shape in FLAT)
    assert all(table[shape]["Silverman"] <= 0.07 for shape in PEAKED)


@says("it finds hardly any of these mixtures", "**Only the scan finds the small, far group**")
def the_cautious(table):
    assert all(table[shape]["UU"] <= 0.03 for shape in MIXTURES)
    *others, scan = table["3% far away"].values()
    assert max(others) <= 0.1 < 0.3 < scan


@says("keeps close to its promise on all four shapes", "its power lies between")
def the_scan(table):
    assert all(table[shape]["scan"] <= 0.09 for shape in (*PEAKED, *FLAT))
    for shape in MIXTURES:
        assert table[shape]["dip"] < table[shape]["scan"] <= table[shape]["excess mass"] + 0.05


@says("about one uniform sample in five is rejected")
def without_folding(unfolded):
    assert 0.15 < unfolded < 0.25


@says("finds the mixture in over 70% of samples, but it also rejects most uniform samples")
def a_reckless_test(power, alarms):
    assert power > 0.7
    assert alarms > 0.5


@says("It needs between 800 and 1600 points")
def more_data(needed):
    assert needed[800] < 0.5 < needed[1600]
