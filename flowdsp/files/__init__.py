"""Graph files, the standard library, and signals in audio files, tables and images."""
