"""What the rig and the host say to each other, and the connection that carries it."""
