"""The job record, on disk and in Redis."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.served import free_port
from core.analysis.tasks import Task
from tailsight.jobs import job as job_module
from tailsight.jobs.job import Job, State
from tailsight.jobs.store import DiskStore
from tests.job_site import redis_on

TASKS = {"task": Task(abs, (1,), 10)}
MOMENT = 0.001


@pytest.fixture(params=["disk", "redis"])
def party(request, tmp_path):
    """Makes handles on one job, each with a connection of its own, as processes have."""
    if request.param == "disk":
        yield lambda: Job(DiskStore(tmp_path), "name")
        return
    pytest.importorskip("celery")
    if not shutil.which("redis-server"):
        pytest.skip("no redis-server")
    from tailsight.jobs.remote import RedisStore

    with redis_on(free_port()) as server:
        yield lambda: Job(RedisStore(f"redis://127.0.0.1:{server.port}/0"), "name")


def state(job):
    time.sleep(5 * MOMENT)
    return job.want(retry=False).state


def test_a_job_goes_from_queued_to_done_and_is_followed_by_name(party):
    page, worker = party(), party()
    assert state(page) is State.QUEUED
    assert page.send(TASKS, 60) and state(page) is State.SENT
    assert worker.take() and worker.pop_tasks() == TASKS
    assert worker.beat({"task": 0.5})
    seen = party().want(retry=True)
    assert (seen.state, seen.progress) == (State.RUNNING, {"task": 0.5})
    worker.finish(State.DONE)
    worker.finish(State.FAILED)
    assert state(page) is State.DONE
    assert not party().take()


def test_of_many_at_once_one_sends_and_one_takes(party):
    parties = [party() for _ in range(8)]
    with ThreadPoolExecutor(len(parties)) as pool:
        for _ in range(20):
            assert sum(pool.map(lambda job: job.send(TASKS, 60), parties)) == 1
            assert sum(pool.map(Job.take, parties)) == 1
            list(pool.map(lambda job: job.finish(State.CANCELLED), parties))


def test_a_message_that_is_late_is_sent_again_and_either_copy_serves(party):
    page = party()
    assert page.send(TASKS, MOMENT) and state(page) is State.QUEUED
    assert page.send(TASKS, MOMENT) and state(page) is State.QUEUED
    assert [party().take(), party().take()] == [True, False]


def test_a_failure_stands_until_a_retry_even_if_a_second_message_arrives(party):
    page = party()
    assert page.send(TASKS, 60) and party().take(MOMENT)
    assert state(page) is State.FAILED
    assert not party().take() and not page.send(TASKS, 60)
    assert page.want(retry=True).state is State.QUEUED


def test_a_worker_given_up_for_dead_goes_on_unless_it_was_replaced(party, monkeypatch):
    page, slow = party(), party()
    assert page.send(TASKS, 60) and slow.take(MOMENT) and state(page) is State.FAILED
    assert slow.beat({}) and state(page) is State.RUNNING
    monkeypatch.setattr(job_module, "ALIVE_SECONDS", MOMENT)
    assert slow.beat({}) and state(page) is State.FAILED
    page.want(retry=True)
    assert page.send(TASKS, 60) and party().take(60)
    assert not slow.beat({})
    slow.finish(State.CANCELLED)
    assert state(page) is State.RUNNING


def test_a_released_job_is_unwanted_until_someone_asks(party, monkeypatch):
    monkeypatch.setattr(job_module, "RELEASED_SECONDS", 0)
    page, worker = party(), party()
    page.release()
    assert not page.store.has("job:name")
    page.want(retry=True)
    assert page.send(TASKS, 60) and worker.take()
    party().release()
    assert not worker.beat({})
    page.want(retry=False)
    assert worker.beat({})
