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


@pytest.mark.filterwarnings("error:Sending large graph")
@pytest.mark.parametrize("varied", [False, True])
def test_a_large_input_is_sent_once(varied, monkeypatch):
    sizes = []
    to_frames = distributed.comm.tcp.to_frames

    async def counted(*args, **options):
        frames = await to_frames(*args, **options)
        sizes.extend(memoryview(frame).nbytes for frame in frames)
        return frames

    monkeypatch.setattr(distributed.comm.tcp, "to_frames", counted)
    x = np.random.default_rng(0).random(250_000)
    grid = {"decay": np.linspace(0, 0.9, 16)}
    if varied:
        grid["x"] = [x]
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        table = fd.sweep(
            fd.load("echo"),
            grid,
            None if varied else x,
            measure=lambda out: out["x"][-1],
            scheduler=cluster.scheduler_address,
        )
    assert list(table["measure"]) == [x[-1]] * 16
    # All of the cluster is in this process, so the way to the scheduler and on is counted.
    assert x.nbytes < sum(sizes) < 2.5 * x.nbytes
