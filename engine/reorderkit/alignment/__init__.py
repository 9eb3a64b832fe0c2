"""Word alignment by sil-thot's eflomal model."""
