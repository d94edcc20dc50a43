"""Playing steps one after another, each on a clean market and a sound session."""

import time
from collections.abc import Callable, Iterator, Sequence

from fixpit_client.api import ApiError
from fixpit_client.certify.bench import SENDER, Bench
from fixpit_client.certify.candidate import Candidate
from fixpit_client.certify.driver import Driver
from fixpit_client.certify.stage import Stage
from fixpit_client.certify.step import CannotRunError, Result, Step, StepFailedError, StepSkippedError
from fixpit_client.process import StartError


def run_steps(
    bench: Bench, driver: Driver, steps: Sequence[Step], patience: float, announce: Callable[[Step], None]
) -> Iterator[Result]:
    """A result for every step. After an error, the rest are skipped. The caller stops the driver."""
    client, stopped = Candidate(bench, driver, patience), False
    for number, step in enumerate(steps):
        if stopped:
            yield Result(step, "skipped", "not run")
            continue
        announce(step)
        result = _play(client, step, first=number == 0)
        stopped = result.outcome == "error"
        yield result


def _play(client: Candidate, step: Step, first: bool) -> Result:
    tape, started, result = client.bench.tape, time.monotonic(), Result(step, "passed")
    shown_from = tape.mark()
    try:
        if first:
            client.start()
        else:
            _clear_up(client)
            shown_from = tape.mark()
        stage = Stage(client)
        result.warnings = stage.warnings
        try:
            step.play(stage)
        except StepFailedError as failure:
            result.outcome, result.text = "failed", str(failure)
        except StepSkippedError as reason:
            result.outcome, result.text = "skipped", str(reason)
        except ApiError as refusal:  # the client has left its order or its session in a state that the step rules out
            text = StepFailedError("the venue can play its side of the step", f"it could not: {refusal}")
            result.outcome, result.text = "failed", str(text)
        # A step's own TestRequests may land in a gap that it has made; the step `test-request` is the judge of them.
        findings = (
            f"{f['code']}: {f['text']}" for f in client.watch.findings() if f["code"] != "TEST_REQUEST_UNANSWERED"
        )
        result.warnings += [text for text in dict.fromkeys(findings) if text not in result.text]
    except (CannotRunError, ConnectionError, StartError) as error:
        result.outcome, result.text = "error", str(error)
    result.seconds, result.events = time.monotonic() - started, tape.story(shown_from)
    return result


def _clear_up(client: Candidate) -> None:
    """Whatever the last step left must not fail the next. A client that has lost its session is started again."""
    api = client.bench.venue.api
    client.bench.proxy.mend()
    api.set_faults(SENDER)
    api.cancel_session_orders(SENDER)  # so that the client is told, as it is not of a reset
    if not (client.logged_on() and client.catch_up()):
        client.restart()
    api.reset()
