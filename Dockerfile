FROM python:3.11.13-slim-bookworm

# Compiled kernels suit one kind of processor. On another they are compiled again, so the folder
# belongs to the user that serves.
ENV PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/kernels \
    TAILSIGHT_DATA_DIR=/data \
    TAILSIGHT_BIND=0.0.0.0:8050

WORKDIR /app

COPY requirements.txt requirements-dev.txt ./
RUN pip install --no-cache-dir --requirement requirements.txt

COPY pyproject.toml README.md LICENSE app.py cli.py gunicorn.conf.py ./
COPY assets assets
COPY components components
COPY core core
COPY data_cache data_cache
COPY pages pages
COPY tailsight tailsight

# "[redis]" adds Celery, at the versions that the tests use. It takes a user with no group entry
# for the superuser.
ARG EXTRAS=""
# hadolint ignore=DL3013
RUN pip install --no-cache-dir --constraint requirements-dev.txt --editable ".${EXTRAS}" \
    && python -m compileall -q . \
    && echo "tailsight:x:10001:" >> /etc/group \
    && echo "tailsight:x:10001:10001::/nonexistent:/usr/sbin/nologin" >> /etc/passwd \
    && mkdir -p /data /kernels \
    && chown -R 10001:10001 /data /kernels

USER 10001:10001
RUN tailsight compile

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['TAILSIGHT_BIND'].rpartition(':')[2])); c.request('GET', '/healthz'); sys.exit(c.getresponse().status != 200)"]
CMD ["gunicorn", "app:server"]
