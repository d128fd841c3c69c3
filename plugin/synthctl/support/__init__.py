"""Options, files, progress and error handling, for the passes and the commands alike."""
