"""How a rule ends the presolve when it finds that the problem has no optimum."""

from sparselp.result import Status


class Verdict(Exception):
    """A ray of the problem as it stands, given by its few nonzeros and their line numbers."""

    def __init__(self, status: Status, ray: dict[int, float]) -> None:
        super().__init__(status)
        self.status = status
        self.ray = ray
