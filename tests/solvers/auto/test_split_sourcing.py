from pytest import approx

from clsc_core.solvers.auto.neighbourhoods.builder import SubproblemBuilder
from clsc_core.solvers.auto.shared.state import SharedState
from clsc_core.solvers.auto.split_sourcing import SplitSourcing
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.registry import choose_method
from tests.helpers import arrays


def test_the_relaxed_plan_is_given_single_sources_and_its_own_cost_is_never_reported():
    # The relaxation fills A with all of C1 and half of C2. With one source each, C2 must go to B.
    net = arrays(
        sites="site,role,capacity,single_source\nA,plant,20,\nB,plant,,\nC1,customer,,yes\nC2,customer,,yes",
        lanes="origin,destination,unit_cost\nA,customer,1\nB,C1,9\nB,C2,2",
    )
    reported = []
    real = Incumbent(net, Limits(60), lambda progress, plan: reported.append((progress.objective, progress.bound)))
    shared = SharedState(net)
    split_sourcing = SplitSourcing(real, shared)
    choose_method("exact", {}).run(split_sourcing)
    split_sourcing.exchange(SubproblemBuilder(net, shared, None), lambda: False)
    assert not split_sourcing.has_failed
    assert (split_sourcing.objective, reported) == (approx(40), [(approx(50), None)])


def test_the_relaxation_drops_single_outlets_too():
    net = arrays(
        sites="site,role,capacity,single_outlet\nA,disposal,5,\nB,disposal,,\nC,customer,,yes",
        demand=None,
        returns="customer,quantity\nC,8",
        lanes="origin,destination,unit_cost\nC,A,1\nC,B,2",
    )
    real, shared = Incumbent(net, Limits(60)), SharedState(net)
    split_sourcing = SplitSourcing(real, shared)
    choose_method("exact", {}).run(split_sourcing)
    split_sourcing.exchange(SubproblemBuilder(net, shared, None), lambda: False)
    assert (split_sourcing.objective, real.objective) == approx((11, 16))
