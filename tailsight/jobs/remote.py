"""Jobs on Celery workers, through Dash's CeleryManager, with results in Redis."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, cast
from urllib.parse import parse_qsl, urlencode, urlsplit

import redis
from celery import Celery
from dash import CeleryManager
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from core.analysis.tasks import Task
from tailsight.jobs.job import ALIVE_SECONDS, Job
from tailsight.jobs.names import product_version
from tailsight.jobs.store import KEPT_SECONDS, MAX_BYTES, Trouble
from tailsight.jobs.work import work

_PREFIX = "tailsight:"
_TIMEOUTS = {"socket_timeout": 5, "socket_connect_timeout": 2}
# A job that no worker has taken by then is sent again, in case its message was lost.
RESEND_SECONDS = 10.0
# Anything shorter is not worth a message of its own.
_ALONE_SECONDS = 0.1
_MOST_WORKER_KB = 600_000


@contextmanager
def _redis_trouble() -> Iterator[None]:
    try:
        yield
    except (redis.RedisError, OperationalError) as error:
        raise Trouble("The server cannot reach Redis, which holds its jobs.") from error


def _milliseconds(seconds: float) -> int:
    return round(1000 * seconds)


def _verified(url: str) -> str:
    """Celery needs `ssl_cert_reqs` on a TLS address, and redis-py refuses Celery's spelling."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    query = dict(parse_qsl(parts.query))
    query["ssl_cert_reqs"] = query.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    return parts._replace(query=urlencode(query)).geturl()


class RedisStore:
    def __init__(self, url: str, max_bytes: int = MAX_BYTES) -> None:
        # One retry replaces a connection that a restart of Redis has broken.
        self._redis: Any = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 1), **_TIMEOUTS)
        self._max_bytes = max_bytes

    @_redis_trouble()
    def get(self, key: str) -> bytes | None:
        return cast(bytes | None, self._redis.get(_PREFIX + key))

    @_redis_trouble()
    def has(self, key: str) -> bool:
        return bool(self._redis.exists(_PREFIX + key))

    @_redis_trouble()
    def set(self, key: str, seconds: float, value: bytes = b"1") -> None:
        self._redis.set(_PREFIX + key, value, px=_milliseconds(seconds))

    @_redis_trouble()
    def add(self, key: str, seconds: float, value: bytes = b"1") -> bool:
        return bool(self._redis.set(_PREFIX + key, value, px=_milliseconds(seconds), nx=True))

    @_redis_trouble()
    def expire(self, key: str, seconds: float) -> None:
        self._redis.pexpire(_PREFIX + key, _milliseconds(seconds))

    @_redis_trouble()
    def delete(self, key: str) -> None:
        self._redis.delete(_PREFIX + key)

    @_redis_trouble()
    def keep(self, key: str, result: bytes) -> None:
        kept, size = f"{_PREFIX}kept", f"{_PREFIX}kept-bytes"
        together = self._redis.pipeline().set(_PREFIX + key, result, ex=KEPT_SECONDS)
        *_, total = together.rpush(kept, f"{len(result)} {key}").incrby(size, len(result)).execute()
        while total > self._max_bytes and (oldest := self._redis.lpop(kept)):
            length, old_key = oldest.decode().split()
            together = self._redis.pipeline().delete(_PREFIX + old_key)
            *_, total = together.decrby(size, int(length)).execute()


class CeleryWorkers:
    def __init__(self, url: str, most: int) -> None:
        url = _verified(url)
        self.store = RedisStore(url)
        # A queue for each version: during an upgrade, old workers must not answer for new code.
        self._queue = f"tailsight-{product_version()}"
        self.celery = Celery("tailsight", broker=url, backend=url, set_as_current=False)
        self.celery.conf.update(
            accept_content=["json"],
            task_default_queue=self._queue,
            task_ignore_result=True,
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
            result_expires=60,
            broker_transport_options=_TIMEOUTS,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            worker_cancel_long_running_tasks_on_connection_loss=True,
            worker_concurrency=most,
            worker_prefetch_multiplier=1,
            worker_max_memory_per_child=_MOST_WORKER_KB,
            worker_enable_remote_control=False,
        )
        manager: Any = CeleryManager
        self._manager = manager(self.celery)
        self._function = self._manager.make_job_fn(partial(work, self.store), False, "tailsight")

    def prepare(self) -> None:
        self.celery.finalize()

    def close(self) -> None:
        self.celery.close()

    def announce(self) -> None:
        """From a worker: say that there is one."""
        self.store.set(self._queue, ALIVE_SECONDS)

    def share_out(self, tasks: Mapping[str, Task[Any]]) -> list[list[str]]:
        """A job for each task that is long enough, the longest first, and one for the rest."""
        names = sorted(tasks, key=lambda name: -tasks[name].seconds)
        alone = [[name] for name in names if tasks[name].seconds >= _ALONE_SECONDS]
        return [each for each in [*alone, names[len(alone) :]] if each]

    def start(self, job: Job, tasks: Mapping[str, Task[Any]], *, again: bool) -> None:
        if again and not self.store.has(self._queue):
            raise Trouble("No worker is running to do it.")
        if job.order(tasks, RESEND_SECONDS):
            with _redis_trouble():
                self._manager.call_job_fn(_PREFIX + job.name, self._function, [job.name], {})
