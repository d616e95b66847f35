"""The dashboard, for gunicorn: `gunicorn app:server`."""

from dash import Dash
from flask import Flask

from pages import SITE
from tailsight.server.dashboard import build_dashboard


def create_app() -> Dash:
    return build_dashboard(SITE)


server: Flask = create_app().server
