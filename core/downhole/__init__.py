"""What the rig and the host share: the nouns, the picking and the messages."""
