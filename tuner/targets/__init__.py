"""The kinds of target that users bring."""
