"""A study on a dask cluster of this machine: the work arrives, and the result is the same."""

import joblib
import pandas as pd
from dask.distributed import Client, LocalCluster, get_task_stream

from statsmodels_freundlich import monte_carlo, paper_experiments

EXPERIMENTS = paper_experiments()[:40]

if __name__ == "__main__":
    alone = monte_carlo(EXPERIMENTS, n_jobs=1, progress=False)
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard, the scheduler serves its health, by default to any host.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
        get_task_stream(client) as stream,
        joblib.parallel_config(backend="dask", n_jobs=-1),
    ):
        shared = monte_carlo(EXPERIMENTS, progress=False)
    done = pd.Series([task["worker"] for task in stream.data if "_run_block" in str(task["key"])])
    print(f"batches of blocks done by each worker: {done.value_counts().tolist()}; at least one")
    print(f"identical to the result of one core: {shared.equals(alone)}")
    raise SystemExit(done.empty or not shared.equals(alone))
