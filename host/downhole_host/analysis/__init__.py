"""From a sounding to its result. `pipeline` does it; `batch` and `cache` say when."""
