"""The peak memory of a process and its children, sampled from outside."""

import contextlib
import threading

import psutil


class PeakMemory:
    def __init__(self, pid: int) -> None:
        self.gigabytes = 0.0
        threading.Thread(target=self._watch, args=(psutil.Process(pid),), daemon=True).start()

    def _watch(self, process: psutil.Process) -> None:
        while process.is_running():
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                self.gigabytes = max(
                    self.gigabytes, sum(each.memory_info().rss for each in family) / 1e9
                )
            threading.Event().wait(0.1)
