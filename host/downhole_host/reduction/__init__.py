"""From travel times to profiles: a file a method, and `methods` to list them."""
