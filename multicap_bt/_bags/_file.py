"""A bag on disk."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from multicap_bt._errors import InputError
from multicap_bt._recording._format import printable
from multicap_bt.hardware._ros._topics import TF

_METADATA = "metadata.yaml"
_OLD_TF = "tf/msg/tfMessage"
_GIVE = "Give a ROS 1 .bag, a ROS 2 bag's folder, or its .db3 or .mcap file."
_REPAIRS = {".bag": "rosbag reindex", ".mcap": "mcap recover"}


class Bag:
    """Whatever is wrong with the file is raised as InputError."""

    def __init__(self, path: Path) -> None:
        self.path = path = path.parent if path.name == _METADATA else path
        with self._explained():
            _check_form(path)
            # Bags from before Iron do not hold their types.
            self._reader = AnyReader([path], default_typestore=get_typestore(Stores.ROS2_HUMBLE))
            self._reader.open()
        self._connections = [each for each in self._reader.connections if each.msgcount]
        self.kinds = {  # by topic
            _absolute(each.topic): TF if each.msgtype == _OLD_TF else each.msgtype
            for each in self._connections
        }

    def close(self) -> None:
        with suppress(Exception):  # whatever it is has been reported
            self._reader.close()

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """Each with its topic and the time at which it was recorded."""
        if not (wanted := [each for each in self._connections if _absolute(each.topic) in topics]):
            return
        with self._explained():
            for connection, time, data in self._reader.messages(wanted):
                yield (
                    _absolute(connection.topic),
                    time / 1e9,
                    self._reader.deserialize(data, connection.msgtype),
                )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except PermissionError as error:
            raise InputError(
                f"{self.path}: cannot read it ({error.strerror}). Check its permissions."
            ) from None
        except Exception as error:  # each format and compression raises its own
            repair = _REPAIRS.get(self.path.suffix, "ros2 bag reindex")
            cause = printable(" ".join(str(error).split()).rstrip(".") or type(error).__name__, 200)
            raise InputError(
                f"{self.path}: this bag is damaged or cut off ({cause}). Copy it again, or try `{repair}`."
            ) from None


def _check_form(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path}: there is no such bag. {_GIVE}")
    if not path.is_dir():
        if path.suffix not in (".bag", ".db3", ".mcap") or not path.is_file():
            raise InputError(f"{path}: this is not a bag. {_GIVE}")
    elif not (path / _METADATA).exists():
        if any(file.suffix in (".db3", ".mcap") for file in path.iterdir()):
            raise InputError(
                f"{path}: it has no {_METADATA}, as when the recorder was cut off. "
                "Run `ros2 bag reindex`, or give the .db3 or .mcap file itself."
            )
        raise InputError(f"{path}: this folder is not a bag. {_GIVE}")


def _absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")
