"""A page of a robot's store: how it stood, and what had changed since the page before."""

import msgspec
import numpy as np

from multicap_bt.planners._arrays import Bytes, Ints, Point
from multicap_bt.trees._radio._batches import MOST_ENTRIES, decode, encode
from multicap_bt.trees._radio._messages import Note, Share

VERSION = 1


class Page(msgspec.Struct, kw_only=True):
    version: int = VERSION
    mission: str
    run: int
    ledger: int
    pass_number: int
    time: float  # on the robot's clock, as is the next
    answered_at: float
    position: Point
    may_drive: bool  # no stop or pause was the last that it heard
    share: Share | None = None  # with the places, only on the first page of a stint
    places: list[int] = []
    pixels: list[bytes] = []  # batches
    marks: list[bytes] = []
    cells: list[bytes] = []
    notes: list[Note] = []


def read_pages(records: list[bytes], mission: str) -> list[Page]:
    """Up to the first that is damaged, or is of another mission or a later version."""
    pages = []
    for record in records:
        try:
            page = msgspec.msgpack.decode(record, type=Page)
        except msgspec.DecodeError:
            break
        if page.version > VERSION or page.mission != mission:
            break
        pages.append(page)
    return pages


def as_batches(ids: Ints, values: Bytes) -> list[bytes]:
    starts = range(0, len(ids), MOST_ENTRIES)
    return [encode(ids[at : at + MOST_ENTRIES], values[at : at + MOST_ENTRIES]) for at in starts]


def from_batches(batches: list[bytes], size: int) -> tuple[Ints, Bytes]:
    """In their order, so that the last value of an entry wins. Raises BadBatch."""
    parts = [(np.zeros(0, np.int64), np.zeros(0, np.uint8)), *(decode(batch, size) for batch in batches)]
    return np.concatenate([ids for ids, _ in parts]), np.concatenate([values for _, values in parts])
