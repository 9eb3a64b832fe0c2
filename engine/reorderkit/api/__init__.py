"""One plain function for each command. They take paths and simple values, and check them first."""
