"""Finds the newcomers of each race: first those that the user gave, then the sampler's."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from ..history import History
from ..job import Job
from ..runs import Candidate, config_key
from ..samplers.base import Proposal, Sampler, SamplerRequest, sobol_draws
from ..samplers.cache import Cache
from ..samplers.irace import IraceSampler
from ..samplers.model.quality import QualityModel
from ..samplers.model.sampler import ModelSampler
from ..samplers.model.warm_start import WarmStart
from ..seeds import generator
from ..space import Configuration

_PATIENCE = 20_000  # forbidden or known points in a row
_WARM_SHARE = (
    0.25  # of the first newcomers; the others are spread evenly, in case the earlier tuning misleads
)


class Proposer:
    def __init__(
        self,
        job: Job,
        history: History,
        model: QualityModel,
        cache: Cache,
        number: Callable[[Iterable[Configuration]], list[Candidate]],
        warm: WarmStart | None,
    ) -> None:
        """`number` gives configurations their IDs."""
        self._job = job
        self._history = history
        self._cache = cache
        self._number = number
        self._warm = warm
        # Earlier runs guide the search through a model of their own, so that they cannot decide who wins.
        self.guide = QualityModel(job.space, history, cache, job.options.seed, warm) if warm else model
        self._sampler = _sampler(job, self.guide)
        self._rounds = history.spending.runs  # so that a history that is taken up gets new random streams

    def newcomers(
        self, count: int, elites: Sequence[Candidate], iteration: int, planned: int, in_heat: bool
    ) -> list[Candidate]:
        """`count` configurations that have not run yet; fewer only when the space has no more."""
        self._rounds += 1
        history, rng = self._history, generator(self._job.options.seed, "sampler", self._rounds)
        request = SamplerRequest(
            count, iteration, planned, elites, history, history.config_keys, rng, in_heat
        )
        name = f"proposals/{self._rounds}"
        if (cached := self._cache.get(name)) is not None:
            if self._sampler.has_state:
                self._propose(request)
            return [Candidate(*fields) for fields in cached]
        proposals = self._propose(request)
        numbered = self._number(proposal.config for proposal in proposals)
        newcomers = [Candidate(c.id, *proposal) for c, proposal in zip(numbered, proposals, strict=True)]
        self._cache.put(name, newcomers)
        return newcomers

    def _propose(self, request: SamplerRequest) -> list[Proposal]:
        everything = self._job.space.enumerate(len(request.taken) + request.count)
        proposals = request.collect(map(Proposal, [*self._job.starters, *(everything or ())]))
        if everything is not None:
            return proposals
        for source in (self._earlier_best, self._sampler.propose, self._spread_evenly):
            if missing := request.count - len(proposals):
                taken = request.taken | {config_key(proposal.config) for proposal in proposals}
                proposals += source(replace(request, count=missing, taken=taken))
        return proposals

    def _earlier_best(self, request: SamplerRequest) -> list[Proposal]:
        if not self._warm or request.elites:
            return []
        some = replace(request, count=round(_WARM_SHARE * request.count) or 1)
        return some.collect(map(Proposal, self._warm.best(request.rng)))

    def _spread_evenly(self, request: SamplerRequest) -> list[Proposal]:
        """Makes up for a sampler that keeps to forbidden or known configurations."""
        return request.collect(sobol_draws(self._job.space, request.rng), _PATIENCE)


def _sampler(job: Job, model: QualityModel) -> Sampler:
    options = job.options
    if options.sampler == "model":
        return ModelSampler(job.space, model)
    if options.sampler == "irace":
        return IraceSampler(job.space, options.race)
    from ..samplers.optuna import OptunaSampler  # Optuna is slow to import

    return OptunaSampler(job.space, options.sampler, options.seed)
