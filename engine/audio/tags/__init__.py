"""Reading and writing what a file carries beside its sound, one module for each scheme."""
