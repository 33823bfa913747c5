from clsc_core.runs.starts import open_sites_of
from tests.helpers import arrays, optimum


def test_sites_are_matched_by_name():
    lanes, customers = "origin,destination,unit_cost\nplant,customer,1", "\nC1,customer,\nC2,customer,"
    baseline = optimum(sites="site,role,fixed_cost\nA,plant,9\nB,plant,1" + customers, lanes=lanes)
    other = arrays(sites="site,role,fixed_cost\nB,plant,9\nNew,plant,1" + customers, lanes=lanes)
    assert open_sites_of(baseline, other).ravel().tolist() == [True, False, False, False]
    assert open_sites_of(baseline, arrays()) is None
