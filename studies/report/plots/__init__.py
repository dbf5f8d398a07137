"""The figures that only reports have, one journal column wide. Shapes repeat what colours say."""
