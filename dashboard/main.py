"""What `panel serve dashboard` runs, once for each visit."""

from bokeh.io import curdoc

from dashboard.chapters import CHAPTERS
from dashboard.shell import markup
from dashboard.shell.connection import Connection

document = curdoc()
document.template = markup.render("served", logo=markup.logo())  # type: ignore[assignment]
# The page reports a lost connection itself, and returns to a new session through its address.
document.config.update(reconnect_session=False, notify_connection_status=False)
Connection(CHAPTERS).server_doc(document, title="MUD Explorer", location=False)
