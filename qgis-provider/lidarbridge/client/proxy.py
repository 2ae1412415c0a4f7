"""Hands the proxy of Settings > Options > Network to the sidecar, in the variables that .NET and GDAL read."""

from typing import Dict
from urllib.parse import quote, urlsplit

from qgis.core import QgsSettings

# With QGIS's DefaultProxy, the system's proxy applies, which the sidecar finds by itself.
_SCHEMES = {"HttpProxy": "http", "HttpCachingProxy": "http", "Socks5Proxy": "socks5"}


def variables() -> Dict[str, str]:
    settings = QgsSettings()

    def text(key: str) -> str:
        return str(settings.value(f"proxy/{key}") or "")

    scheme = _SCHEMES.get(text("proxyType"))
    if not (settings.value("proxy/proxyEnabled", False, type=bool) and scheme and text("proxyHost")):
        return {}

    user = f"{quote(text('proxyUser'), safe='')}:{quote(text('proxyPassword'), safe='')}@" if text("proxyUser") else ""
    port = f":{text('proxyPort')}" if text("proxyPort") else ""
    address = f"{scheme}://{user}{text('proxyHost')}{port}"
    excluded = settings.value("proxy/noProxyUrls", [], type=list)
    hosts = [urlsplit(url if "//" in url else f"//{url}").hostname for url in excluded if url]
    return {"http_proxy": address, "https_proxy": address, "no_proxy": ",".join(filter(None, hosts))}
