"""Small networks whose answers can be worked out on paper, and a study without child processes."""

import contextlib
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

from clsc_core import Study
from clsc_core.studies.execution.driver import Driver, WorkerOptions
from clsc_core.studies.execution.pools import Pool
from clsc_core.studies.execution.request import study_request
from clsc_core.studies.execution.tasks import run_task
from clsc_core.studies.study import account_of

# Small costs 100 and 2 a unit, for up to 40. Large costs 300 and 1 a unit, for up to 100. With 30 wanted: 160.
TWO_PLANTS = {
    "sites": "site,role,fixed_cost,capacity\nSmall,plant,100,40\nLarge,plant,300,100\nC,customer,,",
    "demand": "customer,quantity\nC,30",
    "lanes": "origin,destination,unit_cost,co2\nSmall,C,2,5\nLarge,C,1,1",
}
# Near costs 3 a unit and can deliver 8 of the 10. Far costs 1.
SERVICE = {
    "sites": "site,role,capacity,country\nNear,plant,8,DE\nFar,plant,,PL\nC,customer,,DE",
    "demand": "customer,quantity\nC,10",
    "lanes": "origin,destination,unit_cost,distance\nNear,C,3,100\nFar,C,1,900",
    "limits": "name,destination,within_km,min_share\nClose by,customer,400,0.55",
}
# For TWO_PLANTS. Low wants 20 and High 90. Small alone costs 140 in Low, and Large alone 320 and 390.
DEMANDS = "scenario,table,column,action,value,site\nLow,demand,quantity,set,20,\nHigh,demand,quantity,set,90,"
SQUARE = {
    "sites": """site,role,status,x,y
        Old,warehouse,existing,0,0
        A,customer,,0,0
        B,customer,,100,0
        C,customer,,0,100
        D,customer,,100,100""",
    "demand": "quantity\n1",
    "lanes": "origin,destination,cost_per_km\nwarehouse,customer,1",
    "operations": "site,operation\nwarehouse,supply",
}


class _Memory(dict):
    def records(self):
        return {key: each.record for key, each in self.items()}

    def files(self, key):
        return self[key].files

    def save(self, point_result):
        assert point_result.record.status != "failed", point_result.record.cause
        self[point_result.record.point.key] = point_result


class _Here(Driver):
    @contextlib.contextmanager
    def _pool(self, worker_options):
        with ThreadPoolExecutor(1) as executor:
            yield Pool(lambda task: executor.submit(lambda: pickle.dumps(run_task(pickle.loads(task)))), lambda: 1)


def studied(kind, networks, solver="exact", time_limit=120, parameters=None, **options):
    networks, store = networks if isinstance(networks, list) else [networks], _Memory()
    request = study_request(kind, options, solver, time_limit, 1e-7, 0, parameters)
    request.check(networks)

    def look(progress):
        """A study must be fit to show at any moment. `make verify` looks after every point."""
        if progress.done in (0, 2) or os.environ.get("CLSC_ALL_TRIALS"):
            assert account_of(Study(request, networks, store)).section().text

    _Here(request, networks, store).run(WorkerOptions(), lambda: False, look)
    return Study(request, networks, store)
