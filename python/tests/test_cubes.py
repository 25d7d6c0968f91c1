import os
import signal
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import backsolve as bs
from backsolve.cubes import conquer

P, Q = bs.integer("p", 2, 2**11), bs.integer("q", 2, 2**11)
PRIME = 1_000_003


def factoring(product, **encoding):
    solver = bs.Solver()
    solver.add(product == P * Q, P <= Q)
    return solver.to_dimacs(**encoding)


def test_processes_find_the_factors():
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        model = conquer(factoring(1009 * 1013, adders="counters"), executor, cubes=8)
    assert (model[P], model[Q]) == (1009, 1013)


def test_a_checkpoint_keeps_what_was_refuted(tmp_path):
    def stop_early(progress):
        if progress.refuted > 0:
            raise KeyboardInterrupt

    cnf, seen, settings = factoring(PRIME), [], {"cubes": 16, "checkpoint": tmp_path / "cubes"}
    with ThreadPoolExecutor(1) as executor:
        with pytest.raises(KeyboardInterrupt):
            conquer(cnf, executor, progress=stop_early, **settings)
        assert conquer(cnf, executor, progress=seen.append, **settings) is None
        assert seen[0].refuted > 0 and seen[0].estimated_seconds > 0
        assert seen[-1].refuted == seen[-1].cubes
        with pytest.raises(bs.Error, match="different problem"):
            conquer(factoring(PRIME + 2), executor, **settings)
        with pytest.raises(bs.Undecided):
            conquer(cnf, executor, timeout=0)


def test_a_minimised_choice_is_four_clauses():
    x, y, z, other = (bs.boolean(name) for name in "xyzo")
    choice = (x & y) ^ (~x & z)
    solver = bs.Solver(simplify=False)
    solver.add(choice | other)
    cnf = solver.to_dimacs(minimize=[(choice, [x, y, z])])
    assert (cnf.variables, cnf.clauses) == (4 + 1, 4 + 1)


def die_once(marker, task, *arguments):
    """Kills the first worker that gets a cube, while it holds that cube."""
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return task(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)


class Deadly(Executor):
    def __init__(self, executor, marker):
        self.submit = lambda *call: executor.submit(die_once, marker, *call)


def test_a_dask_cluster_answers_also_when_a_worker_is_killed(tmp_path):
    if "BACKSOLVE_TEST_ALL" not in os.environ:
        pytest.importorskip("distributed")
    from distributed import Client, LocalCluster

    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        executor, workers = client.get_executor(), set(client.run(os.getpid).values())
        assert len(workers - {os.getpid()}) == 2
        assert conquer(factoring(1009 * 1013), executor, cubes=8)[P] == 1009

        # The only cube dies with its worker, so losing it would turn the answer into None.
        model = conquer(factoring(1009 * 1013), Deadly(executor, tmp_path / "killed"), cubes=1)
        assert model[P] == 1009 and (tmp_path / "killed").exists()
        # A cluster can hang if it is closed while it replaces a worker.
        client.wait_for_workers(2, timeout=120)
        assert set(client.run(os.getpid).values()) != workers
