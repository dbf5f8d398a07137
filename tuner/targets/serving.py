"""The life of a worker process: load the function, then answer calls until the input ends.

Answers travel on the same pipe as all that the function prints, each after a mark. So the output of a run
is complete when its answer arrives, and is not lost if the process dies.
"""

import json
import os
import pickle
import sys
import traceback
from contextlib import suppress
from typing import BinaryIO

from .calling import Caller, CallResult, error_text


def serve(requests: BinaryIO, mark: bytes) -> None:
    answers = os.dup(1)

    def answer(outcome: CallResult) -> None:
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):  # the function may have closed it
                stream.flush()
        if outcome.output:
            os.write(answers, outcome.output.encode(errors="backslashreplace"))
        os.write(answers, mark + json.dumps(outcome._replace(output="")).encode() + b"\n")

    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    try:
        caller: Caller = pickle.loads(pickle.load(requests))
    except (Exception, SystemExit) as error:
        answer(CallResult(failure=error_text(error), output=traceback.format_exc()))
        return
    answer(CallResult())
    with suppress(EOFError):
        while True:
            answer(caller(*pickle.load(requests)))
