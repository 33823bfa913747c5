"""Small networks of every family and feature, for properties."""

from hypothesis import assume
from hypothesis import strategies as st

from clsc_core import InputError, Network
from clsc_core.network.generators.families import FAMILIES, generate
from tests.diagnosis.test_properties import strained_network
from tests.network.test_ceilings import random_network


@st.composite
def small_networks(draw):
    family, seed = draw(st.sampled_from([*FAMILIES, random_network, strained_network])), draw(st.integers(0, 10**6))
    try:
        return Network(generate(family, seed, {"customers": 3})) if family in FAMILIES else family(seed)
    except InputError:
        assume(False)
