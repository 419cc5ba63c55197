"""What a browser lets other pages try on `loxo ui`, even if they have its token.

Usage: guards.py ADDRESS
"""

import http.server
import sys
import threading
import urllib.parse

from browser import button, chromium, drop, visit
from playwright.sync_api import expect

COUNTS = "year,count\n1961,20000\n1981,14000\n"
SEND = """async ([method, address, body]) => {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(address, { method, headers, body });
    return [response.status, await response.text()];
}"""


class OtherSite(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<title>Another site</title><form method=post></form><iframe></iframe>")

    def log_message(self, *_):
        pass


def from_another_site(browser, address):
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), OtherSite)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    page = browser.new_page()
    page.goto(f"http://127.0.0.1:{server.server_port}/")
    read = "address => fetch(address).then(() => 'read', () => 'refused')"
    assert page.evaluate(read, address + "settings") == "refused"
    with page.expect_console_message(lambda line: "frame-ancestors" in line.text):
        page.evaluate("address => { document.querySelector('iframe').src = address }", address)
    with page.expect_response(address + "sets") as posted:
        post = "action => Object.assign(document.forms[0], { action }).submit()"
        page.evaluate(post, address + "sets")
    assert posted.value.status == 403
    server.shutdown()


def by_another_address(browser, address):
    page = browser.new_page()
    assert page.goto(address.replace("127.0.0.1", "rebound.test")).status == 403
    assert page.goto(urllib.parse.urljoin(address, "/")).status == 403
    assert page.goto(urllib.parse.urljoin(address, f"/{'0' * 32}/")).status == 403
    assert page.goto(address.replace("127.0.0.1", "localhost").rstrip("/")).status == 200
    expect(button(page, "Choose a file")).to_be_visible()


def from_the_page_itself(page):
    def send(*request):
        return page.evaluate(SEND, request)

    uploads = f"sets/{send('POST', 'sets', '{}')[1]}"
    assert send("PUT", f"{uploads}/files/counts.csv", COUNTS)[0] == 200
    assert send("PUT", f"{uploads}/files/..%2Fescaped.csv", COUNTS)[0] == 422
    for flags in ['["--weights", "../files/counts.csv"]', '["--templates", "counts.csv"]']:
        form = f'{{"files": ["counts.csv"], "flags": {flags}}}'
        assert send("POST", f"{uploads}/runs", form)[0] == 422

    page.evaluate(
        """() => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(200_000_001)], "huge.csv"));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }"""
    )
    expect(page.locator("#notice")).to_contain_text("huge.csv is over 200 MB")

    # Were a script to get into a report, it could reach neither the page nor the server.
    drop(page, "counts.csv", COUNTS)
    page.get_by_text("More options").click()
    page.get_by_label("Arithmetic for two or three").select_option("linear")
    page.get_by_label("Generation length (years)").fill("20")
    button(page, "Assess").click()
    report = page.frame_locator("iframe").locator("h1")
    assert report.evaluate("() => origin") == "null"


def main(address):
    with chromium("--host-resolver-rules=MAP rebound.test 127.0.0.1") as browser:
        from_another_site(browser, address)
        by_another_address(browser, address)
        with visit(browser, address) as page:
            from_the_page_itself(page)


if __name__ == "__main__":
    main(sys.argv[1])
