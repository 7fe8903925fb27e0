import asyncio
import gzip
import re
import socket
import sys
import time

import psutil
import pytest
from tornado.httpclient import HTTPClientError

from tests.client import Client, Closed
from tests.serving import Server, fetch
from tests.support import command


@pytest.fixture(scope="module")
def server():
    with Server(
        SWEEPLAB_MAX_VISITORS="3",
        SWEEPLAB_MAX_STEPS="2000000",
        SWEEPLAB_MAX_STUDIES="1",
        SWEEPLAB_MAX_STUDY_SECONDS="8",
    ) as server:
        yield server


def visiting(server, script):
    async def main():
        client = await Client.connect(server.url)
        try:
            return await script(client)
        finally:
            client.close()
            await asyncio.sleep(0.1)

    return asyncio.run(main())


def test_it_listens_on_loopback_only(server):
    listening = psutil.Process(server.process.pid).net_connections("inet")
    assert {item.laddr.ip for item in listening if item.status == "LISTEN"} == {"127.0.0.1"}


def test_the_root_keeps_its_query(server):
    assert fetch(f"{server.root}/?epsilon=2&name=a%20b").url == f"{server.url}?epsilon=2&name=a%20b"


def test_static_files_are_compressed_and_cached(server):
    for address in re.findall(r'(?:src|href)="(static/[^"#]+)', fetch(server.url).read().decode()):
        response = fetch(f"{server.root}/{address}", **{"Accept-Encoding": "gzip"})
        assert "immutable" in response.headers["Cache-Control"]
        assert gzip.decompress(response.read()) == fetch(f"{server.root}/{address}").read()
    assert fetch(f"{server.url}/autoload.js?bokeh-autoload-element=1").status == 404


def test_a_busy_port_is_explained(server):
    result = command("serve", "--port", server.port)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert f"--port = {server.port}: cannot listen" in result.stderr


def test_another_sites_page_may_not_connect(server):
    with pytest.raises(HTTPClientError, match="403"):
        asyncio.run(Client.connect(server.url, origin="https://elsewhere.example"))


def test_a_full_server_says_so_until_someone_leaves(server):
    async def script(client):
        others = [await Client.connect(server.url) for _ in range(2)]
        full = fetch(server.url)
        for other in others:
            other.close()
        await asyncio.sleep(0.3)
        return full.status, "3 visitors" in full.read().decode(), fetch(server.url).status

    assert visiting(server, script) == (503, True, 200)


def test_the_host_can_raise_a_limit(server):
    reply = visiting(server, lambda client: client.ask(action="link", query="T=200&h=0.0001"))
    assert reply["description"]["steps"] == 2_000_000


@pytest.mark.parametrize(
    ("message", "code"), [("x" * 1_100_000, 1009), (b"buffer", 1003)], ids=["long", "binary"]
)
def test_a_message_that_the_page_would_never_send_closes_its_socket(server, message, code):
    async def script(client):
        client.socket.write_message(message, binary=isinstance(message, bytes)).add_done_callback(
            lambda sent: sent.exception()
        )
        with pytest.raises(Closed) as closed:
            await client._receive()
        return closed.value.args[0]

    assert visiting(server, script) in (code, None)


def test_a_browser_cannot_change_the_document(server):
    async def script(client):
        await client.send("PATCH-DOC", {"events": [{"kind": "TitleChanged", "title": "mine"}]})
        await client._receive()
        await client.send("PULL-DOC-REQ", {})
        return (await client._receive())[0]["doc"]["title"]

    assert visiting(server, script).startswith("Sweeplab")


def test_studies_are_limited_in_number_and_in_time(server):
    async def script(client):
        await client.ask(action="link", query="T=100&h=0.0001")
        await client.ask(action="study", tab="sweep", chosen={"points": 10_000})
        refused = await client.ask(action="export", format=".png", t=1)
        return refused["error"]["message"], (await client.finish("study", action="poll"))["error"][
            "message"
        ]

    refused, stopped = visiting(server, script)
    assert "already has 1 studies and exports" in refused
    assert "8 s" in stopped


def test_the_study_of_a_closed_tab_is_ended(server):
    def processes():
        return len(psutil.Process(server.process.pid).children(recursive=True))

    async def script(client):
        await client.ask(action="link", query="T=100&h=0.0001")
        idle = processes()
        await client.ask(action="study", tab="sweep", chosen={"points": 10_000})
        while (
            not (await client.ask(action="poll", lane="study"))["progress"] and processes() == idle
        ):
            pass
        return idle

    idle = visiting(server, script)
    assert processes() == idle + 1
    deadline = time.monotonic() + 60
    while processes() > idle and time.monotonic() < deadline:
        time.sleep(0.2)
    assert processes() == idle


def test_a_named_origin_and_a_clean_stop():
    with Server(SWEEPLAB_ORIGIN="https://demo.example") as server:
        with pytest.raises(HTTPClientError, match="403"):
            asyncio.run(Client.connect(server.url, origin="https://other.example"))

        async def start_work():
            client = await Client.connect(server.url, origin="https://demo.example")
            await client.ask(action="link", query="preset=cells-stirred")
            await client.ask(action="study", tab="sweep")

        asyncio.run(start_work())
        children = psutil.Process(server.process.pid).children(recursive=True)
    assert server.process.returncode == 0
    psutil.wait_procs(children, timeout=5)
    assert [child for child in children if child.is_running() and child.status() != "zombie"] == []
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", server.port))


def test_the_health_check_fails_when_the_app_is_broken(server, tmp_path):
    assert fetch(f"{server.root}/health").status == 200
    (tmp_path / "broken.py").write_text(
        "from sweeplab.cli import main\n"
        "from sweeplab_app import visit\n"
        "visit.describe = None\n"
        "if __name__ == '__main__':\n"
        "    main()\n"
    )
    with Server((sys.executable, tmp_path / "broken.py", "serve")) as broken:
        assert (fetch(broken.url).status, fetch(f"{broken.root}/health").status) == (200, 503)


def test_workers_end_with_a_server_that_is_killed():
    with Server() as server:
        children = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
    assert len(children) >= 2
    _, alive = psutil.wait_procs(children, timeout=20)
    assert [child for child in alive if child.status() != "zombie"] == []
