"""A session, as the feeds see it."""

from fixpit_gateway.fix.dialect.messages import FIX44
from fixpit_gateway.fix.session.settings import SessionSettings
from fixpit_gateway.fix.session.state import Session, SessionContext
from fixpit_gateway.translate.report_format import REPORT_FORMATS


class Subscriber(Session):
    def __init__(self, context: SessionContext, settings: SessionSettings) -> None:
        super().__init__(context, settings)
        self.format = REPORT_FORMATS[FIX44, settings.dialect]
        self.subscriptions = 0

    def speak(self, version: str) -> None:
        self.version = version
        if version:
            self.format = REPORT_FORMATS[version, self.settings.dialect]
