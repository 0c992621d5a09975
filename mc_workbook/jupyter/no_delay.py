"""A Jupyter Server extension that sends each kernel message to the page at once.

By default TCP holds back a short message until the page acknowledges the last one (Nagle's
algorithm). A frame is several short messages in a row, and can wait tens of milliseconds.
`jupyter_server_config.d` switches this on, under its released name, `helpers._server`.
"""

from typing import Any

_SETTING = "kernel_websocket_connection_class"


def _load_jupyter_server_extension(server: Any) -> None:
    usual: Any = server.web_app.settings[_SETTING]  # a hub may have a class of its own

    class Prompt(usual):
        def connect(self) -> Any:
            self.websocket_handler.set_nodelay(True)
            return super().connect()

    server.web_app.settings[_SETTING] = Prompt
