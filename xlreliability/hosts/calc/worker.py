"""The worker: it answers the extension's calls on standard input and output until Calc closes the pipe."""

import os
import pickle
import sys
from typing import Any

from xlreliability import cells
from xlreliability.errors import VALUE, CellError
from xlreliability.hosts.calc.extension.link import PROTOCOL, Receiver


def answer(name: str, args: tuple[Any, ...]) -> Any:
    """A number, a failure as (code, sentence), or a list of rows of those."""
    # Calc fills the list up with None. Without those, the sentence for too few arguments shows the usage.
    while args and args[-1] is None:
        args = args[:-1]
    try:
        result = cells.call(name, args, blank_is_zero=True)
    except Exception as error:
        return VALUE, f"{name} failed unexpectedly: {error!r}"
    return [[_plain(each) for each in row] for row in result] if isinstance(result, list) else _plain(result)


def _plain(result: cells.Result) -> float | tuple[str, str]:
    return (result.code, result.message) if isinstance(result, CellError) else result


def serve() -> None:
    requests = Receiver(sys.stdin.buffer)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must not get among the replies.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    reply = "ready"
    while True:
        replies.write(pickle.dumps(reply, PROTOCOL))
        replies.flush()
        try:
            reply = answer(*requests.receive())
        except EOFError:
            return


if __name__ == "__main__":
    serve()
