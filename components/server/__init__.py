"""Serving the dashboard: its settings, its guards and its start-up.

Nothing heavy is imported until it is needed, since gunicorn's configuration imports this package.
"""

from importlib import import_module

from components.server.process import before_loading

__all__ = ["serve", "warm_up"]


def serve(host: str = "127.0.0.1", port: int = 8050) -> None:
    """Serve the dashboard from this process, on any system, until interrupted."""
    before_loading()
    from components.server.standalone import serve_until_stopped

    serve_until_stopped(host, port)


def warm_up() -> None:
    """Compile every kernel into the cache on disk, so that no later start has to."""
    from components.server.warming import rehearsals

    for rehearse in rehearsals(import_module("pages").SITE):
        rehearse()
