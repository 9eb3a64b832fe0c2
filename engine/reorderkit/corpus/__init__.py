"""Reading text, links and corpus folders."""
