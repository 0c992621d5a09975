"""`helpers._server`: users' Jupyter settings switch the extension on and off by this name."""

from mc_workbook.jupyter.no_delay import _load_jupyter_server_extension  # noqa: F401


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
