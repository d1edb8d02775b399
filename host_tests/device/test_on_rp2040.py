"""What only the whole emulated chip can show."""

import pytest

from qtp_tools.bench.probe import BenchPanel, Job
from qtp_tools.errors import PanelFault
from qtp_tools.levels.rp2040 import Rp2040Panel
from qtp_tools.units import MS, SECOND, US
from support import ROOT, spec


def test_reception_and_replies_go_on_through_a_flash_erase(uf2):
    with BenchPanel(uf2, "master-slave", 187500) as panel:
        panel.begin(Job.WRITE_FLASH, 3000)
        writes = panel.emulator.flash_writes
        while not (writes and writes[-1][1] > panel.now + 40 * MS):
            panel.wait(MS)
        due = panel.send_words([0x180, *b"." * 480, *b"through an erase"]) + 110 * US
        panel.finish()
        panel.settle()
        (reply,) = panel.sent
        assert any(start < reply.start < end for start, end in writes)
        assert 0 <= reply.start - due <= 60 * US
        assert panel.picture().rows[0] == b"through an erase...."


def test_reception_goes_on_through_collections_and_overflow_is_counted(uf2):
    with BenchPanel(uf2, "normal", 187500) as panel:
        with panel.during(Job.KEEP_COLLECTING):
            panel.run_until(panel.send(b"." * 4094 + b"\x1bV" + b"." * 904))
        panel.settle()
        assert panel.take_reply() == b"1.3"
        dropped = panel.ask(Job.LINE_FAULTS, 0)
        assert dropped > 0
        assert panel.ask(Job.WORDS_TAKEN) + dropped == 5000


def test_the_traffic_of_other_panels_does_not_wake_the_processor(uf2):
    with BenchPanel(uf2, "master-slave", 187500) as panel:
        panel.wait(20 * MS)
        asleep = [panel.emulator.asleep]
        for words in ([], [0x181, *b"not ours!"] * 160):
            panel.send_words(words)
            panel.wait(96 * MS)
            asleep.append(panel.emulator.asleep)
        assert asleep[2] - asleep[1] > 0.95 * (asleep[1] - asleep[0])
        assert panel.ask(Job.WORDS_TAKEN) == 0


def test_a_crash_releases_the_line_and_resets_the_chip(uf2):
    main = (ROOT / "firmware" / "main.py").read_text()
    broken = main.replace("tasks.run_", "tasks.terminal.buzzer.sound = None\ntasks.run_")
    files = {"main.py": broken.encode()}
    with Rp2040Panel(spec(link="master-slave"), uf2, files) as panel:
        assert panel.circuit.driver_enable.last_edge(panel.now) == 0
        panel.send_words([0x180, 0x07, *bytes(10)])
        panel.wait(20 * MS)
        panel.send_words([0x180])
        panel.wait(20 * MS)
        assert (panel.sent, panel.circuit.driver_enable.level(panel.now)) == ([], 0)
        with pytest.raises(PanelFault, match="reset"):
            panel.wait(2 * SECOND)
