"""Use the notebooks in real JupyterLab, in Chromium."""

PATIENCE = 300  # seconds, for anything but running a whole notebook
RUN_PATIENCE = 900
