"""The program that does one tab's heavy work. See dashboard/shell/worker.py."""

from dashboard.chapters import CHAPTERS
from dashboard.shell.worker import work

if __name__ == "__main__":
    work(CHAPTERS)
