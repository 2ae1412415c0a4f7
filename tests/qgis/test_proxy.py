"""The sidecar fetches remote tiles through the proxy that is set in QGIS."""

import base64
import http.server
import threading

import pytest
from qgis.core import QgsSettings


@pytest.fixture
def proxy(provider, tiles):
    """It asks for a password, and then answers every request itself with one tile. Gives the addresses asked for."""
    addresses = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            is_known = self.headers["Proxy-Authorization"] == f"Basic {base64.b64encode(b'me:p@ss').decode()}"
            content = min(tiles.iterdir()).read_bytes() if is_known else b""
            addresses.append(self.path)
            self.send_response(200 if is_known else 407)
            self.send_header("Proxy-Authenticate", "Basic")
            self.send_header("Content-Length", len(content))
            self.end_headers()
            self.wfile.write(content)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        values = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": server.server_port}
        for name, value in {**values, "User": "me", "Password": "p@ss"}.items():
            QgsSettings().setValue(f"proxy/proxy{name}", value)
        provider.sidecar.stop()
        yield f"http://127.0.0.1:{server.server_port}/tile.laz", addresses
        QgsSettings().remove("proxy")
        provider.sidecar.stop()
        server.shutdown()


def test_a_remote_tile_comes_through_the_proxy(run, proxy, tmp_path):
    address, addresses = proxy

    run("rasterize_canopy", input=address, output=str(tmp_path / "canopy.tif"))

    # Only a request to a proxy names the whole address.
    assert address in addresses and (tmp_path / "canopy.tif").exists()
