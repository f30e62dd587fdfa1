"""Looking up frames in tf2, where it is installed."""

from typing import Any

from rclpy.time import Time

from multicap_bt.hardware._ros._frames import Unusable
from multicap_bt.hardware._ros._inbox import Inbox, best_effort, latched


class Transforms:
    """It reads its topics only when asked, and subscribes to the moving frames only if they are wanted."""

    def __init__(self, node: Any, topic: str, moving: bool) -> None:
        """Raises ImportError without tf2_ros."""
        import tf2_ros
        from tf2_msgs.msg import TFMessage

        self._buffer, self._failure = tf2_ros.Buffer(), tf2_ros.TransformException
        self._feeds = [
            (Inbox(node, TFMessage, f"{topic}_static", latched(100)), self._buffer.set_transform_static)
        ]
        if moving:
            self._feeds.append((Inbox(node, TFMessage, topic, best_effort(100)), self._buffer.set_transform))

    def latest(self, parent: str, child: str) -> Any:
        """The newest TransformStamped that the whole chain agrees on."""
        for inbox, store in self._feeds:
            for message in inbox.take():
                for transform in message.transforms:
                    store(transform, "multicap")
        try:
            return self._buffer.lookup_transform(parent.lstrip("/"), child.lstrip("/"), Time())
        except self._failure:
            raise Unusable(f"{self._feeds[-1][0].topic} has no chain from {parent!r} to {child!r}.") from None
