"""The dashboard, for gunicorn: `gunicorn app:server`."""

from dash import Dash
from flask import Flask

from components.dashboard import build_dashboard
from pages import SITE


def create_app() -> Dash:
    return build_dashboard(SITE)


server: Flask = create_app().server
