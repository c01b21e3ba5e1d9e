"""A real nginx on loopback, with the file that the manual gives."""

import os
import re
import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.waiting import until

NGINX = shutil.which("nginx", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))
MANUAL = Path(__file__).parents[3] / "docs" / "server.md"
AROUND = """
daemon off; master_process off; pid {folder}/nginx.pid; error_log {folder}/error.log;
events {{}}
http {{ access_log off; {temporary} {server} }}
"""


@contextmanager
def nginx(folder, port, app_port):
    """It answers at https://localhost. Yields what a client needs to trust it."""
    folder.mkdir()
    certificate = write_certificate(folder / "localhost.pem")
    server = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]
    for written, here in (
        ("listen 443", f"listen 127.0.0.1:{port}"),
        (r"/etc/ssl/[\w./]+", certificate.as_posix()),
        ("127.0.0.1:8501", f"127.0.0.1:{app_port}"),
    ):
        server, count = re.subn(written, here, server)
        assert count, f"The manual no longer has {written}."
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = " ".join(f"{kind}_temp_path {folder.as_posix()}/{kind};" for kind in kinds)
    file = folder / "nginx.conf"
    file.write_text(AROUND.format(folder=folder.as_posix(), temporary=temporary, server=server))
    with subprocess.Popen([NGINX, "-p", folder, "-c", file]) as process:
        try:
            until(lambda: process.poll() is not None or listens(port))
            assert process.poll() is None, "nginx refused the file."
            yield ssl.create_default_context(cafile=certificate)
        finally:
            process.terminate()


def listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


def write_certificate(path):
    """With its key, in one file."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=localhost"), timedelta(days=1)
    unsigned = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    unsigned = unsigned.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), False)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(unsigned.sign(key, hashes.SHA256()).public_bytes(pem) + private)
    return path
