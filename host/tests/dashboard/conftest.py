"""A dashboard on the emulator, served from a thread, and a real browser to open it in."""

import asyncio
import os
import shutil
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from brachia.dashboard.server import serving

TIMEOUT = 120  # s: a busy machine runs the emulator far slower than the clock
PASSIVE = """
version = 1
name = "{name}"
mode = "passive"
repetitions = {repetitions}
move_time = 0.8
rest = 0.2

[[target]]
abduction_deg = 15
flexion_deg = 8
rotation_deg = 12
elbow_deg = 82

[[target]]
flexion_deg = 20
"""


@contextmanager
def running(port, folder, **options):
    started = Future()

    async def serve():
        try:
            async with serving(port, folder, **options) as dashboard:
                ended = asyncio.Event()
                started.set_result((dashboard, asyncio.get_running_loop(), ended))
                await ended.wait()
        except Exception as error:
            started.set_exception(error)

    thread = threading.Thread(target=asyncio.run, args=[serve()], daemon=True)
    thread.start()
    dashboard, loop, ended = started.result(TIMEOUT)
    dashboard.pages.patience = TIMEOUT  # a test of freezing sets it back
    try:
        yield dashboard
    finally:
        loop.call_soon_threadsafe(ended.set)
        thread.join(TIMEOUT)


@pytest.fixture
def folder(tmp_path):
    """With two exercises of its own: Short, and Endless."""
    (tmp_path / "sessions/exercises").mkdir(parents=True)
    for name, repetitions in ("Short", 2), ("Endless", 1000):
        text = PASSIVE.format(name=name, repetitions=repetitions)
        (tmp_path / f"sessions/exercises/{name.lower()}.toml").write_text(text)
    return tmp_path / "sessions"


@pytest.fixture
def serve(folder):
    with ExitStack() as stack:
        yield lambda port, **options: stack.enter_context(running(port, folder, **options))


@pytest.fixture
def dashboard(serve):
    return serve("sim://arae")


@pytest.fixture
def until():
    """Wait for a condition on the server's side."""

    def wait(condition):
        end = time.monotonic() + TIMEOUT
        while not condition():
            assert time.monotonic() < end, "the condition never came true"
            time.sleep(0.01)

    return wait


@pytest.fixture(scope="module")
def browser():
    """BRACHIA_CHROMIUM, or a Chromium on PATH, or else Playwright's own."""
    on_path = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    expect.set_options(timeout=1000 * TIMEOUT)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=os.environ.get("BRACHIA_CHROMIUM") or next(on_path, None),
            args=["--enable-unsafe-swiftshader"],
        )


@pytest.fixture
def visit(browser):
    """Open a page, which must raise no error and ask nothing of any other address.

    WebGL is slow without a graphics card, so a page has it only on request.
    """
    troubles = []
    context = browser.new_context()
    context.set_default_timeout(1000 * TIMEOUT)

    def open_page(url, size=(1280, 720), webgl=False, before=lambda page: None):
        page = context.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        own = (url.partition("#")[0], "data:")
        page.on("pageerror", troubles.append)
        page.on("console", lambda line: "Error:" in line.text and troubles.append(line.text))
        page.on("request", lambda sent: sent.url.startswith(own) or troubles.append(sent.url))
        if not webgl:
            page.add_init_script(
                """const get = HTMLCanvasElement.prototype.getContext;
                HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
                  return kind === "2d" ? get.call(this, kind, ...rest) : null;
                };"""
            )
        before(page)
        page.goto(url)
        return page

    yield open_page
    context.close()
    assert not troubles
