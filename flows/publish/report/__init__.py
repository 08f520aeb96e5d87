"""The page and the worklist, both made from the published database."""
