"""``solve``: check that the parts make one LP, run PDHG on them, and verify the answer."""

from __future__ import annotations

import os
import signal
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from sparselp.distributed.checkpoint import Checkpoint
from sparselp.distributed.cleaning import Cleaner
from sparselp.distributed.exchange import Exchange
from sparselp.distributed.fingerprint import digest
from sparselp.distributed.ranks import Ranks
from sparselp.distributed.share import Share
from sparselp.distributed.watch import Watch
from sparselp.formats.output import PathLike
from sparselp.linalg.threads import serial_blas
from sparselp.methods.context import Context
from sparselp.methods.pdhg.search import Search, State
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.reporting import result_of, warn_of_integers
from sparselp.problem import Problem, rechecked
from sparselp.result import Result, Status
from sparselp.verify import Verifier, crossed_bounds
from sparselp.verify.products import precise_dot

CHECKPOINT_INTERVAL = 600.0


@dataclass(frozen=True)
class RankOptions(Options):
    method: Any = "pdhg"
    presolve: bool = False
    checkpoint: PathLike | None = None
    checkpoint_interval: float = CHECKPOINT_INTERVAL

    def __post_init__(self) -> None:
        super().__post_init__()
        for asked, what in (
            (self.method_name not in ("auto", "pdhg"), f"method {self.method_name}"),
            (self.linear_solver != "auto", "a linear solver"),
            (self.presolve, "presolve"),
            (self.crossover, "crossover"),
            (self.basis is not None, "a basis"),
        ):
            if asked:
                raise ValueError(f"{what} needs the whole LP in one process; MPI runs pdhg alone")
        if not isinstance(self.checkpoint, str | os.PathLike | None) or self.checkpoint == "":
            raise ValueError(f"checkpoint must be a folder's path, not {self.checkpoint!r}")
        interval = self.checkpoint_interval
        if not (isinstance(interval, Real) and interval >= 0):
            raise ValueError(f"checkpoint_interval must be 0 or more seconds, not {interval!r}")


def solve(part: Problem, comm: Any = None, **options: Any) -> Result:
    """Solve one LP over the ranks of an mpi4py communicator, by PDHG. Every rank calls this.

    ``part`` has this rank's columns and all the rows. The LP is the parts side by side, in rank
    order. In the result ``x``, ``col_dual`` and an improving ``ray`` are this rank's, and all else
    is the same on every rank. An error on any rank is raised on all.

    The options are those of ``sparselp.solve`` that PDHG uses, ``checkpoint`` (a folder) and
    ``checkpoint_interval`` (seconds). docs/mpi.md describes them.
    """
    ranks = Ranks(comm)
    terminations = [signal.SIGTERM] if options.get("checkpoint") is not None else []
    with ranks.together(*terminations), serial_blas(), np.errstate(all="ignore"):
        settings = RankOptions.from_keywords(options)
        part = rechecked(part)
        settings.require_start_fits(part.shape)
        _require_one_lp(part, settings, ranks)
        threads = ranks.fair_threads(settings.thread_count)
        settings = replace(settings, threads=settings.threads or threads)
        marked = ranks.total(0 if part.integer is None else part.integer.sum())
        warn_of_integers(0 if ranks.rank else int(marked))
        return _Run(part, settings, ranks).result()


def _require_one_lp(part: Problem, options: RankOptions, ranks: Ranks) -> None:
    ranks.require_same(
        number_of_rows=part.shape[0],
        row_bounds=digest(part.row_lower, part.row_upper),
        sense=part.maximize,
        offset=part.offset,
        tol=options.tol,
        iteration_limit=options.max_iterations,
        use_of_start=options.start is None,
        use_of_checkpoint=options.checkpoint is None,
    )


class _Run:
    def __init__(self, part: Problem, options: RankOptions, ranks: Ranks) -> None:
        self._part, self._options, self._ranks = part, options, ranks
        self._watch = watch = Watch(options, part.maximize, ranks)
        cols, nonzeros = (int(ranks.total(count)) for count in (part.shape[1], part.A.nnz))
        watch.note(
            f"{part.shape[0]} rows, {cols} columns, {nonzeros} nonzeros; ranks: {ranks.size}"
        )
        with watch.phase("scaling"):
            self._verifier = Verifier(part, ranks)
            self._exchange = Exchange(part, ranks)
            self._share = Share(self._verifier, self._exchange)
        watch.objective_scale, watch.objective_offset = self._share.objective_scale, part.offset
        watch.counts.update(ranks=ranks.size, bytes_exchanged=self._exchange.bytes_sent)
        # The last proof, as the search made it and as one of the LP as given.
        self._proof: tuple[Outcome, Outcome] | None = None

    def result(self) -> Result:
        part, ranks, watch = self._part, self._ranks, self._watch
        outcome = self._outcome()
        activity = part.A @ outcome.x
        ranks.sum(activity)
        residuals = self._verifier.residuals_of(outcome)
        watch.work = ranks.total(watch.work)
        own = result_of(part, outcome, "pdhg", activity, residuals, watch)
        objective = ranks.total(precise_dot(part.c, outcome.x)) + part.offset
        times, history = ranks.from_rank(0, (own.times, own.history))
        return replace(own, objective=objective, times=times, history=history)

    def _outcome(self) -> Outcome:
        for rank, crossed in enumerate(self._ranks.everyones(crossed_bounds(self._part))):
            if crossed:
                where = f"on rank {rank}, " if rank else ""
                return Outcome.without_point(self._part, Status.INFEASIBLE, where + crossed)
        found = self._search()
        if self._proof is not None and self._proof[0] is found:
            return self._proof[1]
        outcome = self._share.undo(replace(found, ray=None))
        if outcome.status.stopped:
            return outcome
        if doubt := self._verifier.doubt(outcome, self._options.tol):
            message = f"{outcome.message}; {doubt}" if outcome.message else doubt
            return replace(outcome, status=Status.INACCURATE, message=message)
        return replace(outcome, status=Status.OPTIMAL, message="")

    def _search(self) -> Outcome:
        options, watch, start = self._options, self._watch, None
        checkpoint = stored = None
        if options.checkpoint is not None:
            with watch.phase("checkpoint"):
                checkpoint = Checkpoint(options.checkpoint, self._part, self._ranks)
                stored = checkpoint.load()
        if options.start is not None:
            start = self._share.apply(Outcome.of(options.start))
        with watch.phase("scaling"):
            context = Context(options, watch, self._error, start=start)
            search = Search(self._share.problem, context, self._exchange)
        if stored is not None:
            watch.note(f"Resuming from iteration {stored.iterations}")
            watch.counts["earlier_iterations"] = stored.iterations
            search.resume(self._held(stored))

        def save() -> None:
            if checkpoint is not None:
                with watch.phase("checkpoint"):
                    checkpoint.save(self._as_given(search.state))

        watch.repeat(save, options.checkpoint_interval)
        with watch.phase("pdhg"):
            found = search.run()
        save()
        return found

    def _error(self, claim: Outcome) -> float:
        outcome, tol = self._share.undo(claim), self._options.tol
        if outcome.ray is not None:
            cleaner = Cleaner(self._verifier, outcome.status, self._ranks, self._watch)
            outcome = cleaner.cleaned(outcome, tol)
        error = self._ranks.total(self._verifier.error(outcome), np.maximum)
        if error <= tol and not self._verifier.doubt(outcome, tol):
            self._proof = claim, outcome
        return error

    def _as_given(self, state: State) -> State:
        point = self._share.undo(Outcome(Status.INACCURATE, state.x, state.y, state.x))
        emphasis = self._exchange.whole(state.row_emphasis)
        return state._replace(x=point.x, y=point.row_dual, row_emphasis=emphasis)

    def _held(self, state: State) -> State:
        point = self._share.apply(Outcome(Status.INACCURATE, state.x, state.y, state.x))
        emphasis = state.row_emphasis[self._exchange.rows]
        return state._replace(x=point.x, y=point.row_dual, row_emphasis=emphasis)
