import packed  # noqa: F401

from firmware.startup import start

tasks = start()
del start
tasks.run_forever()
