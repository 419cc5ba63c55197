"""Chromium on the page of a running `loxo ui`, with a record of all that it loads and logs."""

import contextlib
import shutil
import urllib.parse

from playwright.sync_api import expect, sync_playwright

# A debug build on a busy machine, or under Wine, is slow.
PATIENCE_MS = 240_000
expect.set_options(timeout=PATIENCE_MS)
IS_BEFORE_FOCUS = """element =>
    document.activeElement.compareDocumentPosition(element) === Node.DOCUMENT_POSITION_PRECEDING"""


@contextlib.contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-quic", *flags]
        )
        yield browser
        browser.close()


@contextlib.contextmanager
def visit(browser, address, width=1100, height=900):
    """Fails if the page loads anything from elsewhere, breaks its own policy, or throws."""
    context = browser.new_context(viewport={"width": width, "height": height})
    context.set_default_timeout(PATIENCE_MS)
    loaded, faults = [], []
    context.on("request", lambda request: loaded.append(request.url))
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    context.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    page = context.new_page()
    page.goto(address)
    page.wait_for_function("() => document.getElementById('choose').onclick")
    yield page
    context.close()
    here = urllib.parse.urljoin(address, "/")
    assert [url for url in loaded if not url.startswith((here, "data:"))] == []
    assert faults == []


def drop(page, name, text):
    """Drops a file on the page, as from a file manager."""
    files = page.evaluate_handle(
        """([name, text]) => {
            const files = new DataTransfer();
            files.items.add(new File([text], name));
            return files;
        }""",
        [name, text],
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": files})


def tab_to(page, target):
    """Reaches an element by the Tab key alone."""
    expect(target).to_be_visible()
    for _ in range(150):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Shift+Tab" if target.evaluate(IS_BEFORE_FOCUS) else "Tab")
    raise AssertionError(f"the keyboard cannot reach {target}")


def press(page, target):
    tab_to(page, target)
    page.keyboard.press("Enter")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)
