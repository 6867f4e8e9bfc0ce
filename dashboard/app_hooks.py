"""What `panel serve dashboard` runs once, before the first visit."""

from dashboard.commands.warming import warm_up


def on_server_loaded(_server_context: object) -> None:
    warm_up()
