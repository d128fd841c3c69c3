"""What every method is handed: options, tuning, the work meter, and the records of progress."""
