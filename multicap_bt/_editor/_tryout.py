"""A rehearsal of the draft, in a process and a temporary folder of its own."""

import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from multicap_bt._errors import InputError
from multicap_bt._explain._progress import headway
from multicap_bt._mission import Mission
from multicap_bt._recording._recording import Recording
from multicap_bt._report._folder import SUMMARY, safe_name
from multicap_bt._report._results import headline_figures
from multicap_bt._viewer._routes import Handler, Routes


class Tryout:
    """`close` ends it, and removes all that it wrote."""

    def __init__(self, mission: Mission) -> None:
        self.viewer: dict[str, Handler] = {}  # by path, once there is a recording
        self._recording: Recording | None = None
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="multicap-")))
            for name, source in mission.files_to_copy.items():
                shutil.copyfile(source, folder / name)
            file = folder / f"{safe_name(mission.name)}.yaml"
            file.write_text(mission.to_yaml(folder), "utf-8", "surrogateescape")
            self._run, self._log = folder / "run", folder / "log"
            self._process = subprocess.Popen(
                [sys.executable, "-m", "multicap_bt", "rehearse", str(file), "--out", str(self._run)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=stack.enter_context(self._log.open("wb")),
            )
            self._stack = stack.pop_all()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._stack.close()

    def status(self) -> dict[str, Any]:
        has_ended = self._process.poll() is not None
        if not self._recording:
            with suppress(InputError):
                self._recording = self._stack.enter_context(Recording([self._run]))
                self.viewer = {route.path: route.handler for route in Routes(self._recording, None).table()}
        if not has_ended:
            progress = None
            if recording := self._recording:
                recording.refresh()
                progress = headway(recording, recording.end)
            return {"state": "running", "progress": progress, "can_view": bool(progress)}
        try:
            summary = json.loads((self._run / SUMMARY).read_bytes())
        except (OSError, ValueError):
            said = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
            return {"state": "failed", "reason": said or "The rehearsal was ended from outside."}
        figures = headline_figures(summary)
        return {
            "state": summary["outcome"],
            "reason": summary["reason"],
            "figures": figures,
            "can_view": True,
        }
