"""Variants: always the same, different from each other, alike in size, and not to be guessed."""

import hashlib
import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipkit as dk
from dipkit.exercises import dip
from dipkit.exercises.answers import Choice, Number, Values
from dipkit.exercises.catalogue import NAMES, instance_of
from dipkit.exercises.instance import CRITICAL_DIP
from dipkit.exercises.marking import right_answers

each_exercise = pytest.mark.parametrize("name", NAMES)
#: Students hold answers to these instances. If a digest changes, mend the code and not the digest.
DIGESTS = {
    "dip": ("512c9ea8abc7", "f710b99b0553"),
    "UniDip": ("f98766df3ce4", "f638e44cbde3"),
    "TailoredDip": ("4df327d7f7cc", "4d367adce1d8"),
    "uu_test": ("6a4362d363fb", "ecf15c6d2619"),
    "UniSplit": ("d956799c6f11", "8398051f96f9"),
    "AutoNR": ("d2fe32b5b0b1", "4330585569e1"),
    "DipEncoder": ("55b0ebba7f14", "cfd20f134fc3"),
    "UniForCE": ("20fc58cf52e7", "1d513b5d45d3"),
}


def digest(name, variants):
    def fixed(answer):
        return round(answer, 6) + 0.0 if isinstance(answer, float) else answer

    contents = [
        [
            instance_of(name, variant).data.astype(int).tolist(),
            *map(fixed, right_answers(name, variant)),
        ]
        for variant in variants
    ]
    return hashlib.sha256(json.dumps(contents).encode()).hexdigest()[:12]


@each_exercise
def test_a_variant_never_changes(name):
    assert digest(name, ["s-17", "", "Zoë 李"]) == DIGESTS[name][0]


def best_constant_share(instances):
    """What she earns who learns the best answer to each move by heart, as a value or as a rank."""
    total = 0
    for forms in zip(*([move.form for move in own.moves] for own in instances), strict=True):
        if isinstance(forms[0], Number):
            guesses = [f.truth + way * f.slack for f in forms for way in (-1, 0, 1)]
            total += max(sum(form.accepts(guess) for form in forms) for guess in guesses)
        elif isinstance(forms[0], Values):
            ways = (
                [tuple(f.truth) for f in forms],
                [tuple(map(f.among.index, f.truth)) for f in forms],
                [tuple(f.among.index(v) - len(f.among) for v in f.truth) for f in forms],
            )
            total += max(Counter(way).most_common(1)[0][1] for way in ways)
        else:
            total += Counter(form.truth for form in forms).most_common(1)[0][1]
    return total / len(instances) / len(instances[0].moves)


def random_share(instances):
    """At most what a random answer earns, if a number is drawn from other variants' answers."""
    shares = []
    for forms in zip(*([move.form for move in own.moves] for own in instances), strict=True):
        for form in forms:
            if isinstance(form, Number):
                shares.append(np.mean([form.accepts(other.truth) for other in forms]))
            else:
                shares.append(1 / len(form.options if isinstance(form, Choice) else form.among))
    return np.mean(shares)


@pytest.mark.slow
@each_exercise
def test_many_variants(name):
    variants = [f"s-{number}" for number in range(60)]
    instances = [instance_of(name, variant) for variant in variants]
    assert digest(name, variants) == DIGESTS[name][1]
    assert len({own.data.tobytes() for own in instances}) == len(variants)
    assert len({tuple(type(move.form) for move in own.moves) for own in instances}) == 1
    assert best_constant_share(instances) <= 0.4
    assert random_share(instances) <= 0.4


@settings(max_examples=15, deadline=None)
@given(st.text(st.characters()))
def test_any_text_is_a_variant(text):
    assert len(instance_of("dip", text).data) == 10
    assert instance_of("dip", text).data.tolist() != instance_of("dip", f"{text} ").data.tolist()


def test_an_accent_may_be_typed_either_way():
    assert right_answers("dip", "Zo\u00eb") == right_answers("dip", "Zoe\u0308")


def test_the_frozen_critical_dips_are_the_tables():
    critical = [(n, 0.05, own) for n, own in CRITICAL_DIP.items()]
    for n, level, own in critical + [(10, *pair) for pair in dip.CRITICAL.items()]:
        assert dk.dip_pvalue(own - 0.002, n) > level > dk.dip_pvalue(own + 0.002, n)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (dk.dip, "dip"),
        (dk.dip_test, "dip"),
        ("UU-test", "uu_test"),
        (dk.UniDip, "UniDip"),
        (dk.TailoredDip(), "TailoredDip"),
        ("unisplit", "UniSplit"),
    ],
)
def test_a_method_stands_for_its_name(method, name):
    assert instance_of(method, "s-17") is instance_of(name, "s-17")


@pytest.mark.parametrize(
    ("method", "variant", "error", "words"),
    [
        ("kmeans", "a", ValueError, "Choose from dip, UniDip"),
        (dk.DipDECK(), "a", ValueError, "no exercise for 'DipDECK'"),
        (type("UniDip", (), {}), "a", ValueError, "no exercise"),
        (None, "a", ValueError, "no exercise"),
        (dk.UniDip(alpha=0.01), "a", ValueError, "its own parameters"),
        ("dip", 17, TypeError, "Put it in quotes"),
    ],
)
def test_bad_arguments(method, variant, error, words):
    with pytest.raises(error, match=words):
        dk.exercise(method, variant)
