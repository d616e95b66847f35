"""`gunicorn app:server`, from this folder. docs/deployment.md lists the settings."""

import logging
import os

from tailsight.runtime.process import LOG_FORMAT, after_loading, before_loading

before_loading()

from tailsight.runtime.config import Config, count_from_environment  # noqa: E402

wsgi_app = "app:server"
bind = os.environ.get("TAILSIGHT_BIND") or "127.0.0.1:8050"
workers = count_from_environment("TAILSIGHT_WORKERS", 2)
worker_class = "gthread"
# Most of them only wait their turn; a moving slider must always find a free one.
threads = 32
# The app is imported once, before any thread exists, and the workers share its memory.
preload_app = True
# A link to 200 assets is longer than any limit that can be set, short of gunicorn's own 1 MB.
limit_request_line = 0
# A kept connection would tie a user to one worker, however busy it is.
keepalive = 0
timeout = 120
# Within the ten seconds that Docker allows.
graceful_timeout = 8
control_socket_disable = True
logconfig_dict = {
    "formatters": {"plain": {"format": LOG_FORMAT, "datefmt": "%Y-%m-%d %H:%M:%S"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"level": "WARNING", "handlers": ["stderr"]},
    "loggers": {"gunicorn.error": {"level": "INFO", "propagate": True}},
}


def when_ready(arbiter):
    after_loading()
    config = Config.from_environment()
    for address in arbiter.cfg.address:
        if isinstance(address, tuple) and (warning := config.exposure_warning(address[0])):
            logging.getLogger("tailsight").warning(warning)


def post_worker_init(worker):
    worker.wsgi.extensions["background"].start()


def worker_exit(arbiter, worker):
    arbiter.app.wsgi().extensions["background"].stop()
