"""Reading, checking and running a study."""
