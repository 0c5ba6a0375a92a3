"""Full-waveform inversion: the ground whose elastic field best explains the S records."""
