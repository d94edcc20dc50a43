"""A browser tab on the console, which notes all that it asks for and complains of."""

from urllib.parse import urlsplit

_PATIENCE_MS = 30_000
# How Chromium reports a refusal or an outage, which some tests cause.
_FAILED_REQUEST = "Failed to load resource"


class Tab:
    """Leaving a `with` fails on any script error, policy violation or request to another origin."""

    def __init__(self, browser, **options):
        from playwright.sync_api import expect

        expect.set_options(timeout=_PATIENCE_MS)
        self.page = browser.new_context(**options).new_page()
        self.page.set_default_timeout(_PATIENCE_MS)
        self.expect = expect
        self.requests = []
        self.complaints = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("console", lambda said: said.type in ("error", "warning") and self.complaints.append(said.text))

    def __enter__(self):
        self.requests.clear()
        self.complaints.clear()
        self._refusals_expected = False
        self.page.set_viewport_size({"width": 1280, "height": 720})
        return self

    def __exit__(self, *_):
        self.page.evaluate("() => { window.fetch = () => new Promise(() => {}) }")  # the venue is about to be reset
        forgiven = (_FAILED_REQUEST,) if self._refusals_expected else ()
        assert [each for each in self.complaints if not each.startswith(forgiven)] == [], self.complaints
        assert len({(url.scheme, url.hostname, url.port) for url in map(urlsplit, self.requests)}) == 1, self.requests

    def __call__(self, selector):
        return self.page.locator(selector)

    def open(self, url):
        self.page.goto(url)
        self.says("#link", "Live")
        return self

    def says(self, selector, text):
        """Wait until the element contains the text; or, given a list, until the elements are just those texts."""
        found = self.expect(self(selector))
        check = found.to_have_text if isinstance(text, list) else found.to_contain_text
        check(text)

    def show(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def submit(self, form, button, **values):
        """Fill in a form by the names of its controls, and press one of its buttons."""
        for name, value in values.items():
            control = self(f"{form} [name={name}]")
            if value is True:
                control.check()
            elif control.evaluate("control => control.tagName") == "SELECT":
                control.select_option(value)
            else:
                control.fill(str(value))
        self(form).get_by_role("button", name=button, exact=True).click()

    def redrawn(self):
        """Wait for a whole round of polling that starts after this call."""
        for _ in range(2):
            with self.page.expect_request("**/api/venue"):
                self.page.evaluate("import('/console/poller.js').then((poller) => poller.refresh())")

    def forgive_failed_requests(self):
        self._refusals_expected = True
