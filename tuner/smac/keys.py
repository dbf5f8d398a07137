"""The keys of a scenario, in the spellings of ParamILS, SMAC 2 (Java) and SMAC3 up to 1.4."""

import re

# Our name for each, and its other spellings.
_SPELLINGS = {
    "algo": "algo_exec ta",
    "execdir": "algo_exec_dir",
    "paramfile": "pcs_file pcs_fn",
    "instance_file": "instances instance_dir i train_inst_fn instance_seed_file",
    "test_instance_file": "test_instances test_instance_dir test_inst_fn test_instance_seed_file",
    "instance_suffix": "",
    "test_instance_suffix": "",
    "use_instances": "",
    "run_obj": "run_objective",
    "overall_obj": "intra_obj intra_instance_obj",
    "par_factor": "",
    "multi_objectives": "",
    "cutoff_time": "cutoff algo_cutoff_time target_run_cputime_limit",
    "cutoff_length": "algo_cutoff_length",
    "memory_limit": "",
    "runcount_limit": "number_of_runs_limit num_runs_limit total_num_runs_limit ta_run_limit",
    "wallclock_limit": "runtime_limit",
    "tuner_timeout": "algo_runs_timelimit cputime_limit tunertime_limit",
    "deterministic": "algo_deterministic",
    "seed": "num_run",
    "outdir": "output_dir output_directory",
    "validation": "do_validation",
    "adaptive_capping": "",
    "retry_crashed_count": "",
    "cli_call_params_with_quotes": "",
}
_INSTEAD = {
    "feature_file feature_fn instance_feature_file": "The search uses no features of instances.",
    "cost_for_crash transform_crashed_quality_value": "A crashed run ranks below all others on its instance.",
    "initial_incumbent": "The default always starts; --configurations-file adds others.",
    "abort_on_crash abort_on_first_run_crash": "--on-error stop ends the tuning at the first failed run.",
    "kill_run_exceeding_captime kill_run_exceeding_captime_factor": "--timeout says when to kill a wrapper.",
    "restore_state restore_scenario": "The same command resumes a tuning.",
    "shared_model shared_model_mode input_psmac_dirs": "--workers makes runs in parallel.",
}

# The flags of `tune` that win over a key. The last three keys exist only as flags.
FLAG_KEYS = {
    "--exec-dir": "execdir",
    "--parameters": "paramfile",
    "--parameter-file": "paramfile",
    "--train-instances-file": "instance_file",
    "--train-instances-dir": "instance_file",
    "--test-instances-file": "test_instance_file",
    "--test-instances-dir": "test_instance_file",
    "--par": "par_factor",
    "--bound-max": "cutoff_time",
    "--memory-limit": "memory_limit",
    "--max-experiments": "runcount_limit",
    "--max-time": "tuner_timeout",
    "--deterministic": "deterministic",
    "--seed": "seed",
    "--capping": "adaptive_capping",
    "--retries": "retry_crashed_count",
    "--workers": "workers",
    "--parallel": "workers",
    "--configurations-file": "configurations",
    "--aclib": "aclib",
}


def plain(key: str) -> str:
    """Case, "-" and "_" do not matter."""
    return re.sub("[-_]", "", key).lower()


KEYS = {plain(each): name for name, others in _SPELLINGS.items() for each in (name, *others.split())}
IGNORED_KEYS = {plain(each): instead for names, instead in _INSTEAD.items() for each in names.split()}
USUAL_SPELLINGS = tuple(_SPELLINGS)
