"""The file formats of spaces. A reader returns `Declarations`; `space.py` imports the readers."""
