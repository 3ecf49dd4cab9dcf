"""A stock Firefox, driven by WebDriver BiDi. It has the few methods of Playwright's page that we need."""

import asyncio
import copy
import itertools
import json
import re
import shutil

from tornado.websocket import websocket_connect

from support import Background, wait_for

PROGRAM = shutil.which("firefox") or shutil.which("firefox-esr")
PATIENCE = 120  # seconds


class Firefox:
    def __init__(self, folder):
        self.downloads, profile = folder / "downloads", folder / "profile"
        self.downloads.mkdir()
        profile.mkdir()
        settings = {
            "network.dns.disabled": True,
            "browser.download.folderList": 2,
            "browser.download.dir": str(self.downloads),
        }
        (profile / "user.js").write_text(
            "".join(
                f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in settings.items()
            )
        )
        options = "--headless --offline --no-remote --remote-debugging-port 0 --window-size 1300,950"
        self.process = Background(folder / "firefox.log", PROGRAM, *options.split(), "--profile", profile)
        self.loop, self.numbers, self.faults = asyncio.new_event_loop(), itertools.count(), []

    def connect(self):
        async def opened(address):
            return await websocket_connect(f"{address}/session")

        self.socket = self.loop.run_until_complete(
            opened(wait_for(lambda: re.search(r"ws://127.0.0.1:\d+", self.process.output))[0])
        )
        self.send("session.new", capabilities={})

    def close(self):
        self.process.end()
        self.loop.close()

    def send(self, method, **parameters):
        async def exchange():
            await self.socket.write_message(
                json.dumps({"id": number, "method": method, "params": parameters})
            )
            while (answer := json.loads(await self.socket.read_message())).get("id") != number:
                self.faults += [answer] * (answer["params"]["level"] == "error")
            return answer

        number = next(self.numbers)
        answer = self.loop.run_until_complete(asyncio.wait_for(exchange(), PATIENCE))
        assert answer["type"] == "success", answer
        return answer["result"]

    def goto(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def go_back(self):
        self.send("browsingContext.traverseHistory", context=self.context, delta=-1)

    def set_viewport_size(self, size):
        self.send("browsingContext.setViewport", context=self.context, viewport=size)

    def new_tab(self):
        """Return a tab to work in. All tabs share one connection."""
        other = copy.copy(self)
        other.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("session.subscribe", events=["log.entryAdded"], contexts=[other.context])
        return other

    def bring_to_front(self):
        self.send("browsingContext.activate", context=self.context)

    def reload(self):
        self.send("browsingContext.reload", context=self.context, wait="complete")

    def evaluate(self, code):
        expression = (
            f"JSON.stringify(((value) => typeof value === 'function' ? value() : value)({code}) ?? null)"
        )
        target = {"context": self.context}
        found = self.send(
            "script.evaluate", expression=expression, target=target, awaitPromise=False, userActivation=True
        )
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def wait_for_function(self, code):
        wait_for(lambda: self.evaluate(code))

    def eval_on_selector_all(self, selector, code):
        return self.evaluate(f"({code})([...document.querySelectorAll({json.dumps(selector)})])")

    def inner_text(self, selector):
        return self.eval_on_selector_all(selector, "([node]) => node.innerText")

    def click(self, selector):
        self.eval_on_selector_all(
            selector, "([node]) => { node.scrollIntoView({ block: 'nearest' }); node.focus(); node.click(); }"
        )

    def fill(self, selector, text):
        self.eval_on_selector_all(selector, f"([node]) => {{ node.value = {json.dumps(text)}; }}")
        self.dispatch_event(selector, "input")

    def dispatch_event(self, selector, kind):
        self.eval_on_selector_all(
            selector, f"([node]) => node.dispatchEvent(new Event('{kind}', {{ bubbles: true }}))"
        )

    def download(self, selector, name):
        (self.downloads / name).unlink(missing_ok=True)
        self.click(selector)
        wait_for(lambda: (self.downloads / name).exists() and (self.downloads / name).stat().st_size)
        return self.downloads / name
