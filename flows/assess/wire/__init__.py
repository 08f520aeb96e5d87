"""Contact wire: readings are digested per lot of track, tracked per section, and forecast as one fleet."""
