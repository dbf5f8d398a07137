"""What callers get from a tuning. It joins the work of `tuning/` to the pages of `report/`."""
