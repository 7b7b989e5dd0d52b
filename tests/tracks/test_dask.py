"""The same counts from a cluster that this file starts on loopback."""

import os
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from crmspec.data.tracks import runner
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.errors import InputError
from tests.support import EXAMPLES, cli
from tests.tracks.invented import contents, counted, crowd, save

RULES = TrackSettings(slice_length=5 * 60_000)
# With no dashboard and a free port, the scheduler still opens a status page: keep that on loopback too.
LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
QUIET = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}, "silence_logs": 50}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK, **QUIET) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def files(tmp_path):
    return [save(tmp_path, crowd(7))]


def executed(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_cluster_gives_identical_counts(client, files):
    before = executed(client)
    found = survey(files, RULES, scheduler=client.scheduler.address)
    assert counted(found).height > 10
    assert contents(found) == contents(survey(files, RULES))
    assert executed(client) - before == found.work.slices


def test_the_command_line_gives_identical_results(client, tmp_path):
    def run(name, *more):
        places = ["--out", tmp_path / name, "--cache", tmp_path / name]
        return cli("run", EXAMPLES / "invented-tracks/scenario.yaml", "--no-pdf", "--json", *places, *more).stdout

    before = executed(client)
    assert run("cluster", "--scheduler", client.scheduler.address) == run("local") != ""
    assert executed(client) > before


def test_a_worker_with_another_version_is_refused(client, files, monkeypatch):
    monkeypatch.setattr(runner, "code_version", lambda: "9.9")
    with pytest.raises(InputError, match=r"has a worker with crmspec .* Install 9\.9 on all"):
        survey(files, RULES, scheduler=client.scheduler.address)


def test_the_counts_are_identical_after_a_worker_is_killed_at_work(client, files, tmp_path):
    victim, process = next(iter(client.run(os.getpid).items()))
    mark = tmp_path / "at work"

    def stall():
        from crmspec.data.tracks import time_slice

        time_slice.count_slice = lambda *_: (mark.touch(), time.sleep(60))

    client.run(stall, workers=[victim])
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(survey, files, RULES, scheduler=client.scheduler.address)
        while not mark.exists() and not running.done():
            time.sleep(0.02)
        assert not running.done()
        os.kill(process, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert contents(running.result(timeout=120)) == contents(survey(files, RULES))


def test_an_address_without_a_scheduler_is_refused(files, monkeypatch):
    monkeypatch.setattr(runner, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            survey(files, RULES, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_dask_is_needed_only_with_a_scheduler(client, files, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert counted(survey(files, TrackSettings())).height
    with pytest.raises(InputError, match=r"dask\[distributed\]"):
        survey(files, RULES, scheduler=client.scheduler.address)
