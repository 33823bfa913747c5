from clsc_core.diagnosis.diagnose import diagnose, mended, quick_causes
from clsc_core.diagnosis.elastic.clock import Deadline
from tests.helpers import network, searched


def causes_of(base, **tables):
    """Of a network that has no plan, and has one once they are mended."""
    net = network(base, **tables)
    assert searched(net).is_infeasible
    causes = diagnose(net, Deadline(60))
    assert all(cause.changes for cause in causes)
    net = mended(net, causes)
    assert quick_causes(net) == []
    assert searched(net).plan is not None
    return causes
