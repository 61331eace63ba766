"""A mail server on loopback that keeps what it is sent."""

import socketserver
import threading
from contextlib import contextmanager, suppress


class _Session(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        with suppress(OSError):
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    self.server.mails.append(b"".join(iter(self.rfile.readline, b".\r\n")))
                self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 fine\r\n")


@contextmanager
def mail_server():
    """Yield its port and the list of mails. It takes one connection."""
    with socketserver.TCPServer(("127.0.0.1", 0), _Session) as server:
        server.mails = []
        threading.Thread(target=server.handle_request, daemon=True).start()
        yield server.server_address[1], server.mails
