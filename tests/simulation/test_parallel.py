import os
import subprocess
import sys

import joblib
import pandas as pd
import pytest

from statsmodels_freundlich import Experiment, InputError, monte_carlo, paper_experiments
from statsmodels_freundlich._simulation.parallel import run_tasks

SCRIPT = """\
import multiprocessing, os, sys
{before}
from statsmodels_freundlich import monte_carlo, paper_experiments
from statsmodels_freundlich._simulation.parallel import run_tasks

def study(**options):
    return monte_carlo(paper_experiments()[:2], 100, **options)

if __name__ == "__main__":
    {main}
"""


@pytest.fixture
def python(tmp_path):
    """Run a script of its own. The time-out only turns a hang into a failure."""

    def call(main, before=""):
        (tmp_path / "script.py").write_text(SCRIPT.format(main=main, before=before))
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, tmp_path / "script.py"]
        return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=600)

    return call


def test_the_result_does_not_depend_on_the_workers():
    doses = Experiment(
        kf=2,
        exponent=0.8,
        mass_per_volume=[0.5, 0.5, 1, 2.5, 5],
        levels=[1, 5, 5, 5, 5],
        gamma_i=0.025,
        gamma_e=0.05,
    )
    experiments = [paper_experiments()[0], doses]
    one = monte_carlo(experiments, 12_000, seed=5, n_jobs=1)
    for config, n_jobs in [({}, None), ({}, 2), ({"backend": "threading"}, 2)]:
        with joblib.parallel_config(**config):
            other = monte_carlo(experiments, 12_000, 5, n_jobs)
        pd.testing.assert_frame_equal(other, one, check_exact=True)
    assert not monte_carlo(experiments, 12_000, seed=6).equals(one)


def test_results_keep_their_order_over_many_batches():
    with joblib.parallel_config(backend="threading"):
        assert list(run_tasks(str, zip(range(1000)), 2)) == [*map(str, range(1000))]


@pytest.mark.parametrize(("n_jobs", "tasks"), [(None, 3), (2, 3), (1, 0)])
def test_a_configured_back_end_receives_the_work(n_jobs, tasks):
    received = []

    class Recording(joblib.parallel.ThreadingBackend):
        def retrieve_result_callback(self, out):
            results = super().retrieve_result_callback(out)
            received.extend(results)
            return results

    with joblib.parallel_config(backend=Recording(), n_jobs=2):
        monte_carlo(paper_experiments()[:3], 100, n_jobs=n_jobs)
    assert len(received) == tasks


def test_a_worker_that_dies_gives_an_error(python):
    assert "TerminatedWorkerError" in python("list(run_tasks(os._exit, [(1,), (1,)], 2))").stderr


def test_after_choosing_spawn(python):
    done = python(
        "multiprocessing.set_start_method('spawn'); print(study(n_jobs=2).equals(study()))"
    )
    assert done.stdout == "True\n", done.stderr


def test_only_parallel_work_needs_joblib(python):
    done = python("print(len(study())); study(n_jobs=2)", before="sys.modules['joblib'] = None")
    assert done.stdout == "16\n"
    assert "pip install joblib" in done.stderr


@pytest.mark.parametrize("n_jobs", [0, 1.5, "all"])
def test_what_is_no_count_of_workers(n_jobs):
    with pytest.raises(InputError, match="n_jobs"):
        monte_carlo(paper_experiments()[0], 100, n_jobs=n_jobs)
