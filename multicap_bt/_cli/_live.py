"""The viewer of `multicap rehearse --view`."""

from contextlib import ExitStack

from multicap_bt._cli._terminal import say
from multicap_bt._cli._view import serve_until_interrupted
from multicap_bt._interrupts import Interrupts
from multicap_bt._recording._recorder import Recorder
from multicap_bt._viewer._director import Director
from multicap_bt._viewer._server import Address, Viewer
from multicap_bt.sim._scenario import Scenario


class LiveRehearsal(ExitStack):
    def __init__(self, scenario: Scenario, address: Address, paused: bool, interrupts: Interrupts) -> None:
        super().__init__()
        self._scenario, self._address, self._paused, self._interrupts = scenario, address, paused, interrupts

    def attend(self, recorder: Recorder) -> Director:
        self._director = Director(recorder, self._scenario, self._paused, self._is_interrupted)
        self._viewer = self.enter_context(Viewer([recorder.path], self._address, self._director))
        say(self._viewer.greeting)
        return self._director

    def linger(self) -> None:
        """The page stays, for looking back over the run."""
        self._director.is_open = False
        if not self._is_interrupted():
            serve_until_interrupted(f"The viewer stays at {self._viewer.url} until Ctrl-C.")

    def _is_interrupted(self) -> bool:
        return self._interrupts.received is not None
