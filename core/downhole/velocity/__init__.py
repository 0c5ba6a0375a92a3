"""From times to velocities, as far as the rig and the host do it alike."""
