import packed  # noqa: F401

from firmware.startup import run

run()
