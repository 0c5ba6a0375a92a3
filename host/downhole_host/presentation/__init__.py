"""Results as people read them. Tables and charts are made once, for screen and paper alike."""
