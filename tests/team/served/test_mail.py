"""Mail through a real SMTP server that asks for TLS and a password."""

import shutil
import ssl
import subprocess

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from partrev.team.mail import Mailer
from tests.team.served.conftest import Mailbox


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")  # aiosmtpd's own
@pytest.mark.parametrize("scheme", ["smtps", "smtp+starttls"])
def test_mail_goes_only_to_a_server_that_proves_its_name(tmp_path, monkeypatch, scheme):
    if not shutil.which("openssl"):
        pytest.skip("no OpenSSL: put openssl on PATH")
    words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=mail"
    subprocess.run(["openssl", *words.split(), "-addext", "subjectAltName=IP:127.0.0.1"], cwd=tmp_path, check=True)
    context, box = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), Mailbox()
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    options = {"ssl_context": context, "auth_require_tls": False} if scheme == "smtps" else {"tls_context": context}

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=tuple(login) == (b"cad@example.com", b"right"), handled=False)

    server = Controller(
        box, "127.0.0.1", box.port, auth_required=True, authenticator=check, ready_timeout=60, **options
    )
    mailer = Mailer.read(f"{scheme}://cad%40example.com@127.0.0.1:{box.port}", "cad@example.com")
    letter = ("key", 'Zoë, "Z"', "z@example.com", "=?utf-8?q?One=0AX-Planted:_1?=\nTwo", "Größe\n.\n")
    server.start()
    try:
        monkeypatch.setenv("PARTREV_SMTP_PASSWORD", "wrong")
        assert "CERTIFICATE_VERIFY_FAILED" in mailer.send(*letter)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert"))
        assert "SMTPAuthenticationError" in mailer.send(*letter)
        monkeypatch.setenv("PARTREV_SMTP_PASSWORD", "right")
        assert mailer.send(*letter) == ""
    finally:
        server.stop()
    ((to, mail),) = box.taken
    assert (to, mail["to"].addresses[0].display_name) == (["z@example.com"], 'Zoë, "Z"')
    assert "X-Planted" not in mail and mail.get_content().splitlines() == ["Größe", "."]
