"""Contact wire: geometry, and from raw readings to wear histories."""
