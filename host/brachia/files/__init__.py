"""Reading the files that people save and type, and writing files without losing any."""
