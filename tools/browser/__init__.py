"""Use the notebooks in real JupyterLab, in Chromium."""

PATIENCE = 120  # seconds, for anything but running a whole notebook
RUN_PATIENCE = 900
