"""The process that Excel starts: xlwings' COM server, under the class id that is its argument.

Without an argument it only shows that it could start.
"""

import os
import sys
import traceback


def main() -> None:
    status = 0
    try:
        from xlwings.com_server import serve

        from xlreliability.hosts.excel import udfs  # noqa: F401

        if sys.argv[1:]:
            serve(sys.argv[1])
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
        status = 1
    # Not a normal exit, at which xlwings kills every Excel that has no window, whoever started it.
    os._exit(status)


if __name__ == "__main__":
    main()
