import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core import InputError, load_sample, read_network
from clsc_core.network.network import change_sentences, effects_of, words_of
from clsc_core.network.scenarios.changes import changeable_columns, filter_keys, names_for, value_names
from clsc_core.tables.format import SCENARIOS
from tests.helpers import ROOT, trials
from tests.network.scenarios.helpers import assert_same, varied

NETWORKS = {"robust": load_sample("robust"), "every rule": read_network(ROOT / "tests/cases/v2/together-3")}
# In the other tables a change can bring something into being, or leave a limit that limits nothing.
ONLY_ALTERED = {"lanes", "operations", "stock", "rates", "options", "products", "limits", "modes"}


@st.composite
def any_change(draw, words):
    table = draw(st.sampled_from(SCENARIOS.by_name["table"].choices))
    column = draw(st.sampled_from(list(changeable_columns(table).values())))
    values = column.choices or value_names(table, column, words) or ("0", "0.5", "1", "2", "-1", "1e20")
    change = {"table": table, "column": column.name, "value": draw(st.sampled_from([*values, "", "plant"]))}
    for name, key in filter_keys(table).items():
        if names_for(key, words) and draw(st.integers(0, 3)) == 0:
            change[name] = draw(st.sampled_from(names_for(key, words)))
    return change | {"action": draw(st.sampled_from(["set", "set", "scale", "add"] if column.is_numeric else ["set"]))}


@pytest.mark.parametrize("name", NETWORKS)
@trials(25)
@given(st.data())
def test_any_change_gives_a_network_or_our_own_error(name, data):
    base = NETWORKS[name]
    changes = data.draw(st.lists(any_change(words_of(base)), min_size=1, max_size=2))
    try:
        scenario = varied(base, *changes)
    except InputError:
        return
    if not any(effects_of(scenario).values()) and {each["table"] for each in changes} <= ONLY_ALTERED:
        assert_same(scenario, base)
    assert len(change_sentences(scenario)) == len(changes)
