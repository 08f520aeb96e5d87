"""Every feed, published table and setting, declared once."""
