"""A tuning as a study of Optuna's."""

import optuna

from ..._errors import InputError
from ..samplers.optuna_trials import as_trial
from ..stored_history import StoredHistory


def optuna_study(history: StoredHistory, best: int, name: str, storage: str | None) -> optuna.Study:
    """A trial for each configuration, whose value is its comparable score."""
    try:
        study = optuna.create_study(storage=storage, study_name=name, direction="minimize")
    except optuna.exceptions.DuplicatedStudyError:
        raise InputError(f'{storage} already has a study "{name}". Give another storage or name.') from None
    study.set_user_attr("winner", best)
    for id, candidate in history.candidates.items():
        trial = as_trial(history.space, candidate.config, history.scores[id])
        trial.user_attrs.update(configuration=id, runs=len(history.outcomes[id]), values=candidate.config)
        study.add_trial(trial)
    return study
