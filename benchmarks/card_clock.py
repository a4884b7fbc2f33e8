"""Takes blocks from its input at a card's pace, and notes the first sound and each block that comes too late."""

import fcntl
import sys
import time

PIPE_BYTES = 4096  # the least. The usual size would hide a callback that is 190 ms late


def take_blocks(log: str, block_bytes: int, block_s: float, slack_s: float) -> None:
    fcntl.fcntl(0, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    due, has_sounded = None, False
    with open(0, "rb", buffering=1024) as pipe, open(log, "a", buffering=1) as notes:  # noqa: PTH123 (a quick start)
        while block := pipe.read(block_bytes):
            now = time.monotonic()
            if not has_sounded and (has_sounded := any(block)):
                print("sound", now, file=notes)
            if due and now - due > slack_s:
                print("late", now, file=notes)
                due = now
            due = (due or now) + block_s
            time.sleep(max(due - time.monotonic(), 0))


if __name__ == "__main__":
    take_blocks(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]))
