"""What the local page refuses, tried against a server that these tests start on loopback."""

import json
import socket
import time

import psutil
import pytest
from local_page import TUTORIAL, Server
from support import salmostat

from salmostat.app import uploads
from salmostat.schema.inputs.limits import MAX_FILE_BYTES

pytestmark = pytest.mark.slow

SECRET = "site,date,species,count\nPrivate,2024-08-01,salmon,1\n"
ADDRESSES = [("GET", path) for path in ("", "view", "pulse", "assets/app.js", "results/report.html", "nothing")]
ADDRESSES += [("PUT", "upload?name=a.csv"), ("POST", "do/run"), ("POST", "do/stop"), ("OPTIONS", "view")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "secret.csv").write_text(SECRET, encoding="utf-8")
    with Server(folder / "project") as started:
        assert started.drop("catches.csv", TUTORIAL)[0] == 200
        (started.root / "results").mkdir()
        (started.root / "results/report.html").write_text("<p>Report</p>", encoding="utf-8")
        yield started


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def config(server):
    """The config's path. Its text is put back after the test."""
    path = server.root / "config/config.yaml"
    text = path.read_bytes()
    yield path
    path.write_bytes(text)


def test_it_listens_on_loopback_only(server):
    listening = [one.laddr for one in psutil.Process(server.process.pid).net_connections() if one.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(("method", "path"), ADDRESSES)
def test_every_request_needs_the_token_our_host_and_our_origin(server, method, path):
    before, token = contents(server.root), server.prefix.strip("/")
    assert len(token) >= 32
    for prefix in ("/", f"/{token[:-1]}/", f"/{token}x/", f"/{token.swapcase()}/", f"//{token}/", "/%C3%A9/"):
        status, text, _ = server.request(method, path, TUTORIAL, prefix=prefix)
        assert (status, token in text) == (403, False)
    hosts = (
        "example.invalid",
        f"example.invalid:{server.port}",
        f"127.0.0.1.example.invalid:{server.port}",
        "127.0.0.1",
    )
    origins = (
        "null",
        "http://example.invalid",
        f"http://127.0.0.1:{server.port + 1}",
        f"https://127.0.0.1:{server.port}",
    )
    for headers in [*({"Host": host} for host in hosts), *({"Origin": origin} for origin in origins)]:
        assert server.request(method, path, TUTORIAL, headers)[0] == 403, headers
    assert contents(server.root) == before


def test_our_own_origin_is_let_in_and_nothing_may_frame_or_feed_the_page(server):
    status, _, headers = server.request("GET", "", headers={"Origin": f"http://127.0.0.1:{server.port}"})
    assert status == 200
    assert {"default-src 'none'", "frame-ancestors 'none'"} <= {*headers["content-security-policy"].split("; ")}
    assert server.request("GET", "results/report.html")[2]["content-security-policy"].startswith("sandbox ")


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("../../up.csv", "up.csv"),
        ("..\\..\\config\\back.csv", "back.csv"),
        ("/absolute.csv", "absolute.csv"),
        ("C:drive.csv", "C_drive.csv"),
        (".hidden.csv", "hidden.csv"),
        ("line\nbreak\0.csv", "line_break_.csv"),
        ("*.csv", "_.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("é" * 300 + ".csv", "é" * 75 + ".csv"),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_an_upload_lands_in_resources_whatever_its_name(server, name, stored):
    before = contents(server.root.parent)
    assert server.upload(name, TUTORIAL)[0] == 200
    assert contents(server.root.parent) == before | {f"project/resources/{stored}": TUTORIAL.encode()}
    (server.root / "resources" / stored).unlink()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("rules.smk", "rule x:", "not a kind of file"),
        ("../config/config.yaml", "custom_rules: [a.smk]", "not a kind of file"),
        ("", TUTORIAL, "not a kind of file"),
        ("empty.csv", "", "empty.csv: The file is empty"),
        ("broken.xlsx", b"PK\x03\x04 not a workbook", "broken.xlsx"),
        ("picture.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9, "picture.csv"),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_a_bad_file_gets_a_message_and_leaves_nothing(server, name, content, words):
    before = contents(server.root)
    status, answer = server.upload(name, content)
    assert status == 400
    assert words in " ".join(answer["refused"])
    assert contents(server.root) == before


def test_a_file_over_the_limit_is_refused_whether_or_not_it_says_so(server, tmp_path, monkeypatch):
    status, text, _ = server.request("PUT", "upload?name=big.csv", b"", {"Content-Length": str(MAX_FILE_BYTES + 1)})
    assert (status, "250 MB" in text) == (413, True)

    async def endless():
        while True:
            yield b"x" * 600

    monkeypatch.setattr(uploads, "MAX_FILE_BYTES", 1000)
    with pytest.raises(uploads.TooLargeError):
        uploads.receive(tmp_path, "big.csv", endless()).send(None)
    assert contents(tmp_path) == {}


def test_an_upload_that_is_cut_short_leaves_nothing(server):
    def wait_until(partial_files):
        deadline = time.monotonic() + 60
        while len([*server.root.glob("resources/.partial-*")]) != partial_files:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    with socket.create_connection(("127.0.0.1", server.port)) as connection:
        head = (
            f"PUT {server.prefix}upload?name=cut.csv HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\nContent-Length: 9999"
        )
        connection.sendall(f"{head}\r\n\r\n{TUTORIAL}".encode())
        wait_until(1)
    wait_until(0)
    assert not (server.root / "resources/cut.csv").exists()


def test_a_file_is_replaced_only_when_asked_and_the_old_one_is_kept(server):
    folder, new = server.root / "resources", TUTORIAL.replace("2024", "2019")
    server.upload("old.csv", TUTORIAL)
    for name in ("old.csv", "OLD.CSV", "elsewhere/old.csv"):
        assert server.upload(name, new)[0] == 409
    assert server.upload("old.csv", new, "both")[0] == 200
    assert [(folder / name).read_text("utf-8") for name in ("old.csv", "old (2).csv")] == [TUTORIAL, new]
    assert server.upload("old.csv", new, "replace")[0] == 200
    assert (folder / "old.csv").read_text("utf-8") == new
    assert [path.read_text("utf-8") for path in folder.glob("replaced/*old.csv")] == [TUTORIAL]
    for path in folder.glob("old*.csv"):
        path.unlink()


def test_nothing_outside_the_results_is_served(server):
    (server.root / "results/link.csv").symlink_to(server.root.parent / "secret.csv")
    (server.root / "results/up").symlink_to(server.root.parent)
    outside = ["../../secret.csv", "%2e%2e/%2e%2e/secret.csv", "..%2f..%2fsecret.csv", "../config/config.yaml"]
    outside += [str(server.root.parent / "secret.csv"), "link.csv", "up/secret.csv", "up/", "../", "a%00b", "x" * 5000]
    try:
        for path in [*(f"results/{one}" for one in outside), "assets/../routes.py", "assets/frame.html"]:
            assert server.request("GET", path)[0] == 404, path
    finally:
        for name in ("link.csv", "up"):
            (server.root / "results" / name).unlink()
    assert server.request("GET", "results/report.html")[:2] == (200, "<p>Report</p>")


def test_an_input_outside_the_project_is_neither_shown_nor_replaced(server, config):
    secret, link = server.root.parent / "secret.csv", server.root / "resources/link.csv"
    link.symlink_to(secret)
    try:
        for path in ("../secret.csv", "resources/link.csv"):
            config.write_text(f"inputs: {{catches: {path}}}", encoding="utf-8")
            html = server.view(step="columns")["html"]
            assert ("outside the project" in html, "Private" in html) == (True, False)
        assert server.upload("link.csv", TUTORIAL, "replace")[0] == 409
        assert secret.read_text("utf-8") == SECRET
    finally:
        link.unlink()


def test_the_page_cannot_set_custom_rules_or_change_their_files(server, config):
    assert server.act("setting", name="custom_rules", value="resources/catches.csv")[0] == 400
    assert server.act("setting", name="title", value="x\ncustom_rules: [a.smk]")[0] == 200
    assert "\ncustom_rules" not in config.read_text("utf-8")
    config.write_text(config.read_text("utf-8") + "custom_rules: [resources/catches.csv]\n", encoding="utf-8")
    assert server.upload("catches.csv", TUTORIAL + "\n", "replace")[0] == 400
    assert (server.root / "resources/catches.csv").read_text("utf-8") == TUTORIAL


@pytest.mark.parametrize("body", ["", "[]", "{", '{"version": 1}', '{"value": "\\ud800"}', "[" * 100_000], ids=len)
def test_a_malformed_request_gets_a_message(server, body):
    status, text, _ = server.request("POST", "do/setting", body)
    assert (status, [*json.loads(text)]) == (400, ["refused"])


def test_users_text_is_shown_as_text(tmp_path):
    mark = "<img src=x onerror=alert(1)>"
    with Server(tmp_path / "project") as server:
        valid = "".join(f"S{at},2024-08-01,salmon,{at},\n" for at in range(9))
        rows = (
            f"Site,Date,Species,Count,{mark}\n{mark},2024-08-01,{mark},3,'{mark}\n{mark},2024-08-09,salmon,`{mark}`,\n"
        )
        server.drop("'onfocus='alert(1).csv", rows + valid)
        server.act("setting", name="title", value=f'">{mark}')
        key = server.view()["html"].partition('id="holds-')[2][:10]
        assert server.act("correct", sheet=key, line="2", action="exclude", reason=mark)[0] == 200
        for place in ({"step": step} for step in ("files", "columns", "problems")):
            for html in (server.view(**place)["html"], server.view(**place, sheet=key, line=3)["html"]):
                assert ("&lt;img" in html, "<img" in html, "'onfocus" in html) == (True, False, False), html


def test_a_change_from_a_stale_tab_is_refused_and_a_killed_server_loses_nothing(tmp_path):
    with Server(tmp_path) as server:
        first = server.drop("catches.csv", TUTORIAL)[1]["version"]
        assert server.act("setting", name="title", value="The Dee", version=first)[0] == 200
        assert server.act("setting", name="title", value="The Don", version=first)[0] == 409
        seen, config = server.view()["version"], tmp_path / "config/config.yaml"
        config.write_text(config.read_text("utf-8") + "seed: 7  # by hand\n", encoding="utf-8")
        assert server.act("setting", name="crs", value="EPSG:3035", version=seen)[0] == 409
        assert server.act("undo")[0] == 400
        html = server.view()["html"]
    with Server(tmp_path) as again:
        assert again.prefix != server.prefix
        assert again.view()["html"] == html
        assert 'value="The Dee"' in html
        assert config.read_text("utf-8").endswith("seed: 7  # by hand\n")


def test_a_port_in_use_and_a_file_for_a_folder_get_a_message(server):
    for arguments, words in (
        ((server.root, "--port", server.port), "cannot be used"),
        ((server.root / "resources/catches.csv",), "is a file"),
    ):
        done = salmostat("open", *arguments, "--no-browser")
        assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (1, True, False)
