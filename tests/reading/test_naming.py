import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core.reading.naming import name_from_files

E_BIKES = (
    "Books 2026.xlsx|Carrier rate card 2026.xlsx|Item master.xlsx|RMA_2026.csv|Shipments_2026.csv|Site list.xlsx|"
    "Warehouse quotes.xlsx"
)


@pytest.mark.parametrize(
    ("files", "name"),
    [
        ("nordics_v2.1.XLSX", "nordics_v2.1"),
        ("Loop.zip|clsc-mapping.json", "Loop"),
        ("Acme_sites.csv|Acme_demand.csv", "Acme"),
        ("Acme_sites.csv|Acme_stock.csv|lanes.csv", "Acme"),
        ("sites - Müller & Söhne 2026.csv|demand - Müller & Söhne 2026 (1).csv", "Müller & Söhne 2026"),
        ("McKaySites.csv|McKayDemand.csv", "McKay"),
        ("e-bikes_customer_list.csv|e-bikes_customer_demand.csv", "E-bikes"),
        ("北京_sites.csv|北京_demand.csv", "北京"),
        ("sites_2026.csv|demand_2026.csv|lanes_2026.csv", "Demand 2026"),
        ("sites.csv|Iberia depots.csv|lanes.csv|demand.csv", "Iberia depots"),
        (E_BIKES, "Shipments 2026"),
        ("lanes.csv|demand.csv|sites (2).csv", "Sites, demand and lanes"),
        ("clsc-mapping.json", "Your network"),
    ],
)
def test_a_network_is_named_after_its_files_in_any_order(files, name):
    assert name_from_files(files.split("|")) == name_from_files(reversed(files.split("|"))) == name


@given(st.lists(st.tuples(st.text(max_size=20), st.sampled_from([".csv", ".zip"])).map("".join), max_size=4))
def test_any_files_give_a_name(files):
    assert name_from_files(files).strip()
