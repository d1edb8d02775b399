"""Runs every measurement, and keeps the worst of each figure."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from pathlib import Path

from qtp.settings import TIMEOUTS_US
from qtp_tools.bench import graphic_panels, measurements, other_models
from qtp_tools.bench.measurements import Figures

# By key: what it is, and its target if it has one.
FIGURES: dict[str, tuple[str, float | None]] = {
    "lost_bytes": ("lost from a stream with no gap", 0),
    "reply_early_us": ("reply before the end of the timeout", 0),
    "reply_late_us": ("reply after the end of the timeout", 60),
    "driver_off_bits": ("RS-485 driver on after the last stop bit", 1),
    "answer_ready_ms": ("pause needed before collecting an answer", 2),
    "repaint_ms": ("last byte to the last of 80 cells", 6),
    "key_ms": ("contact to start bit", 30),
    "heap_kib": ("live heap", 64),
    "steady_alloc_bytes": ("allocated over 1,000 frames", 0),
    "listening_ms": ("reset until no byte is lost", 100),
    "text_us_per_byte": ("processor time on a run of text", None),
    "plain_loop_us_per_byte": ("the same in a plain bytecode loop", None),
    "stream_x1_us_per_byte": ("processor awake, 16 KiB stream", None),
    "stream_x10_us_per_byte": ("processor awake, 160 KiB stream", None),
    "stream_x1_alloc_bytes": ("allocated, 16 KiB stream", None),
    "stream_x10_alloc_bytes": ("allocated, 160 KiB stream", None),
    "mdu01_lost_bytes": ("MDU 01, busy: lost from the stream", 0),
    "mdu01_reply_early_us": ("MDU 01, busy: reply early", 0),
    "mdu01_reply_late_us": ("MDU 01, busy: reply late", 60),
    **{f"{model}_heap_kib": ("live heap, at its largest", 96) for model in other_models.LARGEST},
    "g28_lost_bytes": ("G28: lost from text and drawing, with RTS", 0),
    "g28_stream_us_per_byte": ("G28: time for that stream", None),
    "g28_repaint_ms": ("G28: last byte to the last of all pixels", 60),
    "g28_reply_early_us": ("G28, drawing: reply early", 0),
    "g28_reply_late_us": ("G28, drawing: reply late", 60),
    "qtpg28_heap_kib": ("live heap, at its largest", 128),
    "qtp12gf2_heap_kib": ("live heap, at its largest", 128),
}


def plan(uf2: Path) -> list[Callable[[], Figures]]:
    """The longest come first, so that the processes end together."""
    return [
        partial(measurements.stream, uf2, 187500, 10),
        partial(graphic_panels.stream, uf2),
        partial(measurements.stream, uf2, 38400, 1),
        *(partial(measurements.answer_ready, uf2, baud) for baud in (187500, 38400)),
        *(partial(measurements.repaint, uf2, link) for link in ("normal", "master-slave")),
        partial(measurements.stream, uf2, 187500, 1),
        partial(other_models.mdu_stream, uf2),
        partial(measurements.memory, uf2),
        partial(measurements.keys, uf2),
        *(partial(measurements.replies, uf2, baud) for baud in TIMEOUTS_US),
        partial(other_models.mdu_replies, uf2),
        *(partial(other_models.heap, uf2, model) for model in other_models.LARGEST),
        partial(graphic_panels.repaint, uf2),
        partial(graphic_panels.replies, uf2),
        partial(graphic_panels.g28_heap, uf2),
        partial(graphic_panels.gf2_heap, uf2),
        partial(measurements.text_speed, uf2),
        partial(measurements.listening, uf2),
    ]


def run(jobs: list[Callable[[], Figures]]) -> Iterator[Figures]:
    pool = ProcessPoolExecutor()
    try:
        for done in as_completed([pool.submit(job) for job in jobs]):
            yield done.result()
    finally:
        pool.shutdown(cancel_futures=True)


def worst(results: list[Figures]) -> Figures:
    return {key: round(max(r[key] for r in results if key in r), 2) for key in FIGURES}
