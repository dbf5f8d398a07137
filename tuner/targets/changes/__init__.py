"""Notices that a target has changed where its identity does not show it. `watch.py` joins the parts."""
