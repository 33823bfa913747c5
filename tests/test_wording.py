import numpy as np
import pytest

from clsc_core.wording import rounded, signed, told_apart


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (23_211_192, "23.2 M"),
        (np.float64(3_096_285), "3.10 M"),
        (999_700, "1.00 M"),
        (99_970_000, "100 M"),
        (-4.2e9, "-4.20 bn"),
        (377_412, "377,000"),
        (22_194.4, "22,194"),
        (980.84, "981"),
        (99.97, "100"),
        (42.46, "42.5"),
        (3.14159, "3.14"),
        (-1e-12, "0"),
    ],
)
def test_figures_are_rounded_to_what_the_data_can_bear(value, text):
    assert rounded(value) == text


def test_rounding_hides_no_difference_and_invents_none():
    assert told_apart(23_211_192, 23_218_000, "EUR") == ("23,211,192", "23,218,000 EUR")
    assert told_apart(23_211_192, 25e6, "EUR") == ("23.2 M", "25.0 M EUR")
    assert signed(-1e-12) == "0"
