"""From a flattened module to the game that it stands for."""
