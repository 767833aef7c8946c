"""A sweep on a Dask cluster of two worker processes on this machine's loopback address."""

import os
import signal

import numpy as np
import pytest

import flowdsp as fd

distributed = pytest.importorskip("distributed")


def test_a_thousand_points_give_the_same_table_even_if_a_worker_is_stopped():
    def run(**options):
        grid = {"decay": np.linspace(0, 0.9, 250), "seconds": [0.01, 0.02, 0.03, 0.04]}
        return fd.sweep(fd.load("echo"), grid, samples=400, measure="rms(y)", **options).rows

    wanted = run(workers=1)
    assert len(wanted) == 1000 and not any(row["error"] for row in wanted)
    assert run(workers=2) == wanted
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        cluster.get_client() as client,
    ):
        assert run(scheduler=cluster.scheduler_address) == wanted
        victims = list(client.run(os.getpid).values())[:1]

        def stop_one(done):
            if done > 300 and victims:
                os.kill(victims.pop(), signal.SIGTERM)

        assert run(scheduler=cluster.scheduler_address, progress=stop_one) == wanted
        assert not victims
