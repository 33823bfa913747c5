import io
import threading
import time
from pathlib import Path

from clsc_core.plan.progress import Progress
from clsc_core.runs.journal import JournalReader, JournalWriter


class WindowsAppend(io.FileIO):
    """There an append first seeks the end, and then writes."""

    def write(self, content):
        self.seek(0, io.SEEK_END)
        time.sleep(0.001)
        return super().write(content)


def test_threads_do_not_overwrite_each_other_s_events(tmp_path, monkeypatch):
    (tmp_path / "journal.jsonl").touch()
    writer = JournalWriter(tmp_path)
    threads = [
        threading.Thread(target=writer.report, args=(Progress(number, None, None), None)) for number in range(20)
    ]
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda path, mode: WindowsAppend(path, "r+"))
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    reader = JournalReader(tmp_path)
    reader.catch_up()
    assert sorted(each.seconds for each in reader.history) == list(range(20))
