from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.route import Route


def race(route: Route, options: Options, monitor: Monitor) -> tuple[str, Outcome]:
    with monitor.phase("primal-dual"):
        return "primal-dual", route.run("primal-dual", options)
