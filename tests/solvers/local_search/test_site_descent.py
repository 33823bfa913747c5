import numpy as np
from pytest import approx

from clsc_core.network.network import arrays_of
from clsc_core.solvers.construction.decoder import Decoder
from clsc_core.solvers.evaluation.design import DesignSpace
from clsc_core.solvers.local_search.site_descent import SiteDescent
from tests.helpers import network

SITES = "site,role,fixed_cost\nA,plant,100\nB,plant,30\nC1,customer,\nC2,customer,"
LANES = "origin,destination,unit_cost\nA,C1,1\nA,C2,2\nB,C1,2\nB,C2,1"


def test_the_drop_heuristic_closes_the_site_that_does_not_pay_and_a_reset_goes_back_to_the_start():
    decoder = Decoder(DesignSpace(arrays_of(network(sites=SITES, lanes=LANES))))
    both = decoder.decode(decoder.policy(allowed=np.ones((4, 1), bool))).solution
    descent = SiteDescent(decoder, np.random.default_rng(0))

    def current_cost():
        return descent.run(both, 0, lambda: False).cost

    assert current_cost() == approx(160)
    descent.drop_sites(lambda: False)
    assert current_cost() == approx(70)
    descent.reset()
    assert current_cost() == approx(160)
