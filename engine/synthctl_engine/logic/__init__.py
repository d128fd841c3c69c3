"""And-inverter graphs and circuits. Knows nothing of games."""
