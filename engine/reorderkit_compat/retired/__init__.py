"""What release 0.1.0 offered and the engine no longer uses."""
