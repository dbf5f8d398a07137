"""Finds the newcomers of each race, and keeps them in the store so that a replay races the same ones."""

from collections.abc import Sequence
from dataclasses import replace

from ..job import Job
from ..runs import Candidate, config_key
from ..samplers import make_sampler
from ..samplers.base import Proposal, Request, sobol_draws
from ..samplers.model.quality import QualityModel
from ..seeds import generator
from ..store import Store
from .evidence import Evidence
from .heats import runs_in_heats

_PATIENCE = 20_000  # forbidden or known points in a row


class Recruiter:
    def __init__(self, job: Job, store: Store, evidence: Evidence, model: QualityModel) -> None:
        self._job = job
        self._store = store
        self._evidence = evidence
        self._sampler = make_sampler(
            job.options.sampler, job.space, job.options.race, job.options.seed, model
        )
        self._rounds = 0
        self._in_heats = runs_in_heats(job)

    def newcomers(
        self, count: int, elites: Sequence[Candidate], iteration: int, planned: int
    ) -> list[Candidate]:
        """`count` configurations that have not run yet; fewer only when the space has no more."""
        self._rounds += 1
        taken = self._evidence.config_keys
        rng = generator(self._job.options.seed, "sampler", self._rounds)
        request = Request(count, iteration, planned, elites, self._evidence, taken, rng, self._in_heats)
        note = f"proposals/{self._rounds}"
        if (stored := self._store.note(note)) is not None:
            if self._sampler.has_state:
                self._propose(request)
            return [Candidate(*fields) for fields in stored]
        proposals = self._propose(request)
        numbered = self._store.candidates(proposal.config for proposal in proposals)
        newcomers = [
            c._replace(parent=proposal.parent) for c, proposal in zip(numbered, proposals, strict=True)
        ]
        self._store.keep(note, newcomers)
        return newcomers

    def _propose(self, request: Request) -> list[Proposal]:
        space = self._job.space
        everything = space.enumerate(len(request.taken) + request.count)
        proposals = request.collect(map(Proposal, [*self._job.starters, *(everything or ())]))
        if everything is not None:
            return proposals
        for source in (self._sampler.propose, self._spread_evenly):
            if missing := request.count - len(proposals):
                taken = request.taken | {config_key(proposal.config) for proposal in proposals}
                proposals += source(replace(request, count=missing, taken=taken))
        return proposals

    def _spread_evenly(self, request: Request) -> list[Proposal]:
        """Makes up for a sampler that keeps to forbidden or known configurations."""
        return request.collect(sobol_draws(self._job.space, request.rng), _PATIENCE)
