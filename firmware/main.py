import packed

from firmware.startup import start

tasks = start()
del start
packed.unload()
tasks.run_forever()
