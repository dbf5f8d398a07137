"""CEC'2014, CEC'2017 and CEC'2022, which are built from the same blocks in the same three ways."""
