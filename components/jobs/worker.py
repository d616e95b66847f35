"""A released path: `celery --app components.jobs.worker worker`."""

from tailsight.jobs.worker import celery as celery
